package io.evenkeel.internal.cli.servers;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.CommandResult;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FeedOptionsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            --feed orders                             | --feed: 'orders' must be a topic, '=' and a value
            --feed a/b=t                              | --feed: 'a/b' cannot be the name of a topic
            --feed a=command                          | --feed: name the program
            --feed a=t --feed a=u                     | --feed: 'a' is given two values
            --feed evenkeel.jobs=t                    | which is the pool's own
            --feed a=t --source demand                | --feed: a pool that carries bare demand
            --feed a=t --feed-ordered b               | --feed-ordered: no --feed reads the topic 'b'
            --feed a=t --feed-replies a=a             | --feed-replies: the feed a cannot write to its own topic
            --feed a=t --feed-args a=x                | --feed-args: the feed a runs no program
            --feed a=t --feed-max-attempts a=0        | --feed-max-attempts: field 'maxAttempts'
            --feed a=t --feed-cores a=0               | --feed-cores: field 'cores'
            --feed a=t --feed-memory-mb a=1G          | --feed-memory-mb: '1G' is not a whole number
            --feed a=t --feed-resources a=gpu=many    | --feed-resources: field 'resources' needs a number
            --feed a=t --feed-direct a --feed-resources a=gpu=1 | is direct, and so its records take one core each
            --feed a=t --feed-direct a --feed-requires a=zone=b | is direct, and so its records take one core each
            --feed a=t --feed-timeout a=soon          | --feed-timeout: 'soon'
            --feed a=t --feed-backoff a=5s            | --feed-backoff: '5s' must be two waits
            --feed a=t --feed-backoff a=5s..1s        | --feed-backoff: the first wait must be from 0 to the longest
            --feed a=t --feed-start a=middle          | --feed-start: 'middle' must be earliest or latest
            --feed a=t --feed-paused b                | --feed-paused: no --feed reads
            --feed a=t --feed-rate a=5/s              | --feed-rate: the feed a is not direct; add --feed-direct a
            --feed a=t --feed-group a=g               | --feed-group: the feed a is not direct
            --feed a=t --feed-direct a --feed-rate a=5 | --feed-rate: '5' is not a rate
            --feed a=t --feed-direct a --feed-key-rate a=0/m | --feed-key-rate: a rate must be from 1
            --feed gateway=t --feed-direct gateway    | cannot use the group evenkeel.gateway
            --feed-dead-letters a=b                   | --feed-dead-letters: no --feed reads
            """)
    void aFaultIsNamedBeforeAnythingStarts(String options, String complaint) throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(CommandResult.of((Object[])
                                    ("gateway --bootstrap-servers 127.0.0.1:" + silent.getLocalPort() + " " + options)
                                            .split(" "))
                            .complaint())
                    .contains(complaint);
        }
    }
}
