// Replies to each record with its number of words. Run it with --handler 'words=process:node process-handler.mjs'.
import { createInterface } from "node:readline";

for await (const line of createInterface({ input: process.stdin })) {
  const { job, record } = JSON.parse(line);
  const answer = record.value
    ? { outcome: "succeeded", reply: String(record.value.match(/\S+/g)?.length ?? 0) }
    : { outcome: "rejected", reason: "the record has no text" };
  console.log(JSON.stringify({ job, ...answer }));
}
