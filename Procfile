web: kdeviz serve --address 0.0.0.0 --port $PORT --use-xheaders
