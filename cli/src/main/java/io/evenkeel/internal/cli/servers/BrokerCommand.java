package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.SettingsFile;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code evenkeel broker}. */
@Command(name = "broker", description = "Run a single Kafka broker on loopback, for trying things out.")
public final class BrokerCommand implements Runnable {
    @Spec
    private CommandSpec spec;

    @Option(
            names = "--port",
            paramLabel = "P",
            converter = Port.class,
            description = "0 takes a free one (default: 9092).")
    private int port = 9092;

    @Option(
            names = "--controller-port",
            paramLabel = "P",
            converter = Port.class,
            description = "The port of its KRaft controller (default: 0, which takes a free one).")
    private int controllerPort;

    @Option(
            names = "--data-dir",
            paramLabel = "D",
            description = "Where its data lives; the same directory resumes it (default: a temporary one).")
    private @Nullable Path dataDirectory;

    @Option(
            names = "--broker-config",
            paramLabel = "FILE",
            description = "Broker properties that replace the defaults.")
    private @Nullable Path brokerConfig;

    @Override
    public void run() {
        Map<String, String> overrides = brokerConfig == null
                ? Map.of()
                : SettingsFile.readForKafka(InputFiles.open(spec, brokerConfig), Set.of());
        try (Lifetime lifetime = new Lifetime()) {
            EmbeddedBroker broker = lifetime.start(() -> BadInputException.checking(
                    "", () -> EmbeddedBroker.start(port, controllerPort, dataDirectory, overrides)));
            spec.commandLine().getOut().println("Kafka is listening on " + broker.bootstrapServers());
            lifetime.awaitEnd();
        }
    }
}
