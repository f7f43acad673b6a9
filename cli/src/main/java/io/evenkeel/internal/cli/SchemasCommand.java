package io.evenkeel.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code evenkeel schemas}. */
@Command(name = "schemas", description = "Print the Avro schema of each registry subject, as one JSON object.")
final class SchemasCommand implements Runnable {
    @Spec
    private CommandSpec spec;

    @Option(names = "--pool", paramLabel = "NAME", description = "The prefix of the pool's topics (default: evenkeel).")
    private String name = "evenkeel";

    @Override
    public void run() {
        Pool pool = BadInputException.checking("", () -> Pool.at("unused:0").named(name));
        ObjectNode subjects = Json.object();
        Topic.KNOWN.forEach(topic -> subjects.set(
                topic.subject(pool),
                Json.parse(new Codec<>(topic.type()).schema().toString().getBytes(UTF_8))));
        spec.commandLine().getOut().println(subjects.toPrettyString());
    }
}
