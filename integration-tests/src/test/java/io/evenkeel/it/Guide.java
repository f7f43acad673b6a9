package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The shell commands of a page of the docs, to be run as a reader would type them. */
record Guide(Path page) {
    private static final Pattern BLOCK = Pattern.compile("^```sh\n(.*?)^```$", Pattern.MULTILINE | Pattern.DOTALL);

    static Guide of(String pathFromRoot) {
        return new Guide(Path.of("..", pathFromRoot));
    }

    /**
     * Runs the commands under one heading in one shell, which stops at the first that fails, and returns what they
     * printed. The folder gets the examples, and {@code evenkeel} speaks to the gateway at this address.
     */
    String follow(String heading, Path folder, String url) throws IOException {
        String text = Files.readString(page);
        assertThat(text).contains("\n## " + heading + "\n");
        String section =
                text.split("\n## " + Pattern.quote(heading) + "\n", 2)[1].split("\n## ", 2)[0];
        String commands =
                BLOCK.matcher(section).results().map(block -> block.group(1)).collect(Collectors.joining());
        assertThat(commands).as(heading).isNotEmpty();
        Files.createSymbolicLink(
                folder.resolve("examples"), Path.of("../examples").toAbsolutePath());

        String prelude =
                "evenkeel() { EVENKEEL_URL=%s \"$JAVA\" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC %s \"$@\"; }\n"
                        .formatted(url, Main.class.getName());
        ProcessBuilder builder = new ProcessBuilder("sh", "-ec", prelude + commands.replace("./evenkeel ", "evenkeel "))
                .directory(folder.toFile());
        builder.environment()
                .put(
                        "JAVA",
                        Path.of(System.getProperty("java.home"), "bin", "java").toString());
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        ChildProcess shell = ChildProcess.start(Path.of("target", "process-logs"), "guide", builder);
        try {
            assertThat(shell.exitStatus()).as(shell.out() + shell.err()).isZero();
            return shell.out() + shell.err();
        } finally {
            shell.kill();
        }
    }
}
