// Confluent's own client, as a filter: confluent.js encode|decode REGISTRY TOPIC VALUE... Bytes are in Base64.
import { AvroDeserializer, AvroSerializer, SchemaRegistryClient, SerdeType } from "@confluentinc/schemaregistry";

const [direction, registry, topic, ...values] = process.argv.slice(2);
const client = new SchemaRegistryClient({ baseURLs: [registry] });

for (const value of values) {
  if (direction === "encode") {
    const serializer = new AvroSerializer(client, SerdeType.VALUE, { useLatestVersion: true });
    console.log((await serializer.serialize(topic, JSON.parse(value))).toString("base64"));
  } else {
    const deserializer = new AvroDeserializer(client, SerdeType.VALUE, {});
    console.log(JSON.stringify(await deserializer.deserialize(topic, Buffer.from(value, "base64"))));
  }
}
