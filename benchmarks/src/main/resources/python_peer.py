"""One function, run as a process handler, or with the arguments BROKERS TOPIC REPLIES in a plain confluent-kafka loop."""
import base64
import json
import sys
import time


def work(value, partition, offset):
    millis = int.from_bytes(value[:8], "big")
    if millis:
        time.sleep(millis / 1000)
    return f"{partition}-{offset}"


def handle():
    for line in sys.stdin:
        record = json.loads(line)["record"]
        value = record["value"].encode() if "value" in record else base64.b64decode(record["valueBase64"])
        reply = work(value, record["partition"], record["offset"])
        print(json.dumps({"outcome": "succeeded", "reply": reply}), flush=True)


def consume(brokers, topic, replies):
    from confluent_kafka import Consumer, Producer

    consumer = Consumer({"bootstrap.servers": brokers, "group.id": topic, "auto.offset.reset": "earliest"})
    producer = Producer({"bootstrap.servers": brokers})
    consumer.subscribe([topic])
    while True:
        record = consumer.poll(1)
        if record is not None and not record.error():
            producer.produce(replies, work(record.value(), record.partition(), record.offset()), record.key())
        producer.poll(0)


if __name__ == "__main__":
    consume(*sys.argv[1:]) if sys.argv[1:] else handle()
