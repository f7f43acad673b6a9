package io.evenkeel.internal.simulator.traces;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.EdgeList;
import io.evenkeel.internal.files.JobFile;
import io.evenkeel.internal.files.SettingsFile;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.simulator.steps.StepTable;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.zip.GZIPOutputStream;

/** Feeds every file reader damaged and oversized files. It ends normally if each is read, or refused on one line. */
final class MalformedFiles {
    private static final int DAMAGED_PER_SAMPLE = 200;

    /** Just within what a heap of 256 MiB takes. */
    private static final int LARGE = 23 << 20;

    /** Enough to fill that heap once it is parsed. */
    private static final int MEDIUM = 4 << 20;

    private static final List<String> SPLINTERS = List.of(
            "\"",
            "'",
            ",",
            ";",
            "\n",
            "\r",
            "\\",
            "\\u12",
            "[",
            "{",
            "}",
            "#",
            "/*",
            "-",
            ":",
            "\0",
            "\u00A0",
            "\uFEFF",
            "é",
            "1e9999",
            "1e99999999999",
            "9".repeat(30),
            "1.000",
            "99/99/99",
            "$1",
            "Total",
            "```\n",
            "null",
            " ");

    private static final Consumer<TextFile> JOBS = JobFile::read;
    private static final Consumer<TextFile> TRACE = file -> Trace.read(file, Trace.ANY_NODE, BareUnit.MS);
    private static final Consumer<TextFile> SETTINGS =
            file -> SettingsFile.readForKafka(file, Set.of("security.protocol"));

    private record Sample(Consumer<TextFile> reader, String text) {}

    private static final List<Sample> SAMPLES = List.of(
            new Sample(
                    JOBS,
                    "id,type,cost,args,requires,priority,kind\na,command,1h30m,echo 'a b',zone=a,-1,k\n"
                            + "b,t,1500,[1],{},2,K"),
            new Sample(
                    JOBS,
                    "[{\"type\": \"t\", \"cost\": 1.5, \"cores\": 2, \"args\": [\"a\", 1],"
                            + " \"payload\": {\"a\": [1]}}]"),
            new Sample(TRACE, "submit,cost,cores\n31/01/2026 1:00 PM,00:00:05,1\n2026-01-31T12:00:00+01:00,1.5s,2"),
            new Sample(
                    TRACE,
                    "; c\n1 0 5 100 2 -1 -1 2 200 -1 1 3 1 -1 1 -1 -1 -1\n"
                            + "2 9 5 100 2 -1 -1 2 200 -1 1 3 1 -1 1 -1 -1 -1"),
            new Sample(ClusterFile::read, "node,cores,speed\na,2,1.5\nb,4,"),
            new Sample(StepTable::read, "node,capacity,busy,arrivals\na,100,0,50\nb,10,1,0"),
            new Sample(EdgeList::read, "from,to\na,b\nb,a"),
            new Sample(SETTINGS, "a=\"b\" # c\nd.password=e\\\\f\\\n g\\u00e9"));

    private final Path file;
    private final Random random;

    private MalformedFiles(Path file, long seed) {
        this.file = file;
        this.random = new Random(seed);
    }

    /** The arguments are the file to write, the seed, and whether to try oversized files in place of damaged ones. */
    public static void main(String[] arguments) throws IOException {
        MalformedFiles files = new MalformedFiles(Path.of(arguments[0]), Long.parseLong(arguments[1]));
        if (Boolean.parseBoolean(arguments[2])) {
            files.oversize();
            return;
        }
        for (Sample sample : SAMPLES) {
            for (int i = 0; i < DAMAGED_PER_SAMPLE; i++) {
                files.damage(sample);
            }
        }
    }

    private void damage(Sample sample) throws IOException {
        StringBuilder text = new StringBuilder(sample.text());
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(text.length());
            String splinter = SPLINTERS.get(random.nextInt(SPLINTERS.size()));
            text.replace(at, at + random.nextInt(3), splinter.repeat(random.nextInt(40) == 0 ? 20_000 : 1));
        }
        byte[] bytes = text.toString().getBytes(UTF_8);
        if (random.nextInt(10) == 0) {
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
        }
        Files.write(file, bytes);
        read(sample.reader(), Text.quote(text.toString()));
    }

    private void oversize() throws IOException {
        refuse(JOBS, "type\n", "t\n", 2 * LARGE, "larger than the limit");
        refuse(JOBS, "type\n€\n", "t\n", LARGE, "third of the heap");
        refuse(JOBS, "type,args\n", "t," + "a ".repeat(16_000) + "\n", MEDIUM, "third of the heap");
        refuse(JOBS, "type\n", "\"\n\",", MEDIUM, "longer than the limit");
        refuse(JOBS, "{\"type\":\"t\",\"payload\":[", "{},", MEDIUM, "longer than the limit");
        refuse(JOBS, "{\"type\":\"t\",\"payload\":", "[", MEDIUM, "nest");
        refuse(JOBS, "", "{\"type\":\"t\",\"payload\":[" + "1e9999,".repeat(120_000) + "1]}", 1, "payload");
        refuse(TRACE, "cost\n", "1\n", MEDIUM / 4, "third of the heap");
        refuse(ClusterFile::read, "", ",", MEDIUM, "is missing");
        refuse(SETTINGS, "", "a=b\n", MEDIUM, "larger than the limit");
    }

    /** The file is gzipped, so that it is small on disk. */
    private void refuse(Consumer<TextFile> reader, String start, String repeated, int size, String cause)
            throws IOException {
        byte[] block =
                repeated.repeat(1 + Math.min(size, 1 << 16) / repeated.length()).getBytes(UTF_8);
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(start.getBytes(UTF_8));
            for (int written = 0; written < size; written += block.length) {
                out.write(block);
            }
        }
        String input = Text.quote(start + repeated);
        assertThat(read(reader, input)).as(input).contains(cause);
    }

    /** Returns the refusal, or nothing. */
    private String read(Consumer<TextFile> reader, String input) {
        try {
            reader.accept(new TextFile(file, null, warning -> {}));
            return "";
        } catch (BadInputException e) {
            assertThat(e.getMessage())
                    .as(input)
                    .startsWith(file + ": ")
                    .hasLineCount(1)
                    .hasSizeLessThan(2000)
                    .doesNotContain("Exception");
            return e.getMessage();
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
            throw new AssertionError("crashed on " + input, e);
        }
    }
}
