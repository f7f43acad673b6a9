package io.evenkeel.internal.cli.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class GangPrinterTest {
    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();
    private final PrintWriter errors = new PrintWriter(err, true);

    @Test
    void noRankOrStreamBreaksIntoAnothersLine() {
        GangPrinter printer = new GangPrinter(LogOutlets.apart(new PrintWriter(out), errors), errors, true);

        printer.accept(0, part(LogSource.STDOUT, "one\n\ntw", false));
        printer.accept(1, part(LogSource.STDOUT, "other\nunfinished", false));
        printer.accept(0, part(LogSource.STDERR, "oops\n", false));
        printer.accept(0, part(LogSource.STDOUT, "o\n", true));
        printer.accept(1, part(LogSource.STDOUT, "", true));

        assertThat(out).hasToString("[rank 0] one\n[rank 0] \n[rank 1] other\n[rank 0] two\n[rank 1] unfinished\n");
        assertThat(err).hasToString("[rank 0] oops\n");
    }

    @Test
    void oneStreamAloneHasNoLabelsAndItsMarksGoElsewhere() {
        GangPrinter printer =
                new GangPrinter(LogOutlets.only(LogSource::isStdout, new PrintWriter(out), errors), errors, false);

        printer.accept(2, part(LogSource.STDOUT, "{}\nbefore", false));
        printer.accept(2, part(LogSource.STDERR, "oops\n", false));
        printer.accept(2, part(LogSource.MARK, "\n[evenkeel: cut]\n", false));
        printer.accept(2, part(LogSource.STDOUT, "after\n", true));

        assertThat(out).hasToString("{}\nbefore\nafter\n");
        assertThat(err).hasToString("[rank 2] [evenkeel: cut]\n");
    }

    private static LogPart part(LogSource source, String text, boolean complete) {
        return new LogPart(LogText.of(source, text.getBytes(UTF_8)), 1, 0, complete);
    }
}
