"""What is added to a drawing once the hand rests: its marks, its words, and a ladder for the next drag."""
