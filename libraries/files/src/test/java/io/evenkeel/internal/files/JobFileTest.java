package io.evenkeel.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class JobFileTest {
    private static final String FIRST =
            "{\"id\": \"å\", \"type\": \"command\", \"args\": [\"echo\", \"a b\"], \"cost\": \"2s\"}";
    private static final String SECOND =
            "{\"id\": \"b\", \"type\": \"sleep\", \"cost\": 1500, \"memoryMb\": 64, \"priority\": -2}";

    @TempDir
    Path folder;

    static Stream<byte[]> asPeopleSaveThem() {
        return Stream.of(
                (FIRST + "\r\n\r\n" + SECOND + "\r\n").getBytes(StandardCharsets.UTF_16),
                ("\uFEFF [\n" + FIRST + ",\n" + SECOND + "]").getBytes(UTF_8),
                ("Tonight\n\nID;Type;Args;Cost;Memory MB;Priority\nå;command;echo 'a b';2"
                                + " s;;\n;;;;;\nb;sleep;;1500.0;64;-2")
                        .getBytes(UTF_8),
                ("cost,type,id,args,memory_mb,priority\n2s,command,å,\"[\"\"echo\"\", \"\"a"
                                + " b\"\"]\"\n1500,sleep,b,,64,-2")
                        .getBytes(UTF_8));
    }

    @ParameterizedTest
    @MethodSource("asPeopleSaveThem")
    void everyFormGivesTheSameJobs(byte[] saved) throws IOException {
        assertThat(JobFile.read(open(Files.write(folder.resolve("jobs"), saved))))
                .isEqualTo(Stream.of(FIRST, SECOND)
                        .map(text -> JobJson.read(Json.parse(text.getBytes(UTF_8))))
                        .toList());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    {"type":"t","cost":1}//{"id":"x","cost":1}    | line 3: job 'x': field 'type' is required
    [{"type":"t","cost":1},/{"type":              | not valid JSON at line 2
    [{"type":"t","cost":1},/[]]                   | line 2: a job without an id: a job must be a JSON object
    id,type,cost,coers/x,t,1,2                    | row 1: unknown column 'coers'
    id,type,cost,cores/x,t,1,two                  | row 2: job 'x': field 'cores': 'two' is not a whole number
    id,type,cost/x,t,1.500                        | row 2: job 'x': field 'cost': '1.500' could be thousands
    id,type,cost,args/x,t,1,echo 'a               | row 2: job 'x': field 'args' has a quote that is not closed
    id,type,cost/x,t,1/x,t,2                      | row 3: job 'x': field 'id' is taken by an earlier job
    []                                            | there are no jobs in it
    """)
    void aFaultIsNamedWithItsPlace(String text, String complaint) throws IOException {
        Path file = Files.writeString(folder.resolve("jobs"), text.replace('/', '\n'));

        assertThatThrownBy(() -> JobFile.read(open(file)))
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith(file + ": " + complaint)
                .hasMessageNotContaining("\n");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            type,batch/t,nightly/t,Nightly.  | row 3: the batch 'Nightly.' is not the same as 'nightly' above
            type,cost,/t,1,2                 | row 2: column 3 has no name
            t,5/type,cost/t,6                | row 2 is the header, so the rows above it are ignored
            id,type/#a,t                     | row 2 starts with #
            id,type,cores/a,t,2/Total,,2     | row 3 holds totals
            type,timeout/t,30                | row 2: a job without an id: the timeout has no unit, so it is 30 ms
            type,payload/t,a\u00A0b          | row 2: field 'payload' has the character U+00A0
            {"type":"t","owner":"me"}        | line 1: the unknown field 'owner' is ignored
            """)
    void whatIsProbablyNotMeantGetsAWarning(String text, String warning) throws IOException {
        Path file = Files.writeString(folder.resolve("jobs"), text.replace('/', '\n'));
        List<String> warnings = new ArrayList<>();
        assertThat(JobFile.read(new TextFile(file, null, warnings::add))).isNotEmpty();
        assertThat(warnings).singleElement().asString().startsWith(file + ": " + warning);
    }

    @Test
    void kindsAndBatchesThatLookTheSameAreTheSame() throws IOException {
        Path file = Files.writeString(folder.resolve("jobs"), "type,kind,batch\nt,a b,café\nt,a\u00A0b,cafe\u0301");
        assertThat(JobFile.read(open(file)))
                .hasSize(2)
                .containsOnly(Job.newBuilder()
                        .setType("t")
                        .setKind("a b")
                        .setBatch("café")
                        .build());
    }

    @Test
    void aCellHoldsFilesAsWordsOrAsJson() throws IOException {
        Path file = Files.writeString(folder.resolve("jobs"), """
                type;args;files
                command;sh job.sh;'job.sh=x=1 echo a' empty=
                command;sh job.sh;{"job.sh": {"base64": "eD0xIGVjaG8gYQ=="}, "empty": ""}
                """);

        assertThat(JobFile.read(open(file)))
                .hasSize(2)
                .map(Job::getFiles)
                .containsOnly(Map.of("job.sh", UTF_8.encode("x=1 echo a"), "empty", UTF_8.encode("")));
    }

    private static TextFile open(Path file) {
        return new TextFile(file, null, warning -> {});
    }
}
