"""The API's messages, made from proto/ by scripts/generate-python.sh."""
