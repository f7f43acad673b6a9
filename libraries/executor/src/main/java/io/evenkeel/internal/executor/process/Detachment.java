package io.evenkeel.internal.executor.process;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Ways to keep a terminal's signals from a command, best first. Java has none of its own, so each is a program that
 * makes the change and then becomes the command, under the same process id.
 */
enum Detachment {
    /** A session of its own, and so a process group. */
    SETSID("setsid"),

    /** The same for macOS, which has no setsid. */
    PERL(
            "perl",
            "-MPOSIX",
            "-e",
            "POSIX::setsid(); delete $ENV{PERL_BADLANG}; exec {$ARGV[0]} @ARGV; warn qq($ARGV[0]: $!\\n); exit 127"),

    /** It stays in the node's group, and ignores those signals unless it sets handlers of its own. */
    SHELL("sh", "-c", "trap '' INT QUIT HUP; exec \"$@\"", "sh");

    private final String program;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<String> arguments;

    Detachment(String program, String... arguments) {
        this.program = program;
        this.arguments = List.of(arguments);
    }

    /** The words to put before a command, if this machine has the program. */
    Optional<List<String>> prefix() {
        return Programs.ofSystem(program)
                .map(path -> Stream.concat(Stream.of(path), arguments.stream()).toList());
    }

    /** What that program needs in its environment. Perl would otherwise complain of a locale that is not installed. */
    Map<String, String> variables() {
        return this == PERL ? Map.of("PERL_BADLANG", "0") : Map.of();
    }

    static Optional<Detachment> best() {
        return Arrays.stream(values()).filter(way -> way.prefix().isPresent()).findFirst();
    }
}
