"""Replies to each record with its number of words. Run it with --handler 'words=process:python3 process_handler.py'."""
import json
import sys

# Load your model here. It is loaded once for each program, and not for each record.

for line in sys.stdin:
    record = json.loads(line)["record"]
    text = record.get("value")
    if text:
        answer = {"outcome": "succeeded", "reply": str(len(text.split()))}
    else:
        answer = {"outcome": "rejected", "reason": "the record has no text"}
    print(json.dumps(answer), flush=True)
