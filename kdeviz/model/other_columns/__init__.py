"""The open column beside the others of its table: what lies behind its shape, and its picture against one."""
