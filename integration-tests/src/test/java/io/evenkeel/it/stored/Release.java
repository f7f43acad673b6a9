package io.evenkeel.it.stored;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The files that were recorded from one release. */
record Release(Path directory) {
    static final Path ROOT = Path.of("src", "test", "resources", "released");
    static final String JOB_POOL = "batch";
    static final String DEMAND_POOL = "bare";
    static final String FLOW_POOL = "flows";

    /** Oldest first. */
    static List<Release> all() {
        return list(ROOT).stream()
                .filter(Files::isDirectory)
                .map(Release::new)
                .sorted(Comparator.comparing(release -> ModuleDescriptor.Version.parse(release.toString())))
                .toList();
    }

    static Release newest() {
        List<Release> all = all();
        return all.get(all.size() - 1);
    }

    boolean hasFlows() {
        return Files.exists(answersFile(FLOW_POOL));
    }

    Path namesFile() {
        return directory.resolve("names.txt");
    }

    Path answersFile(String pool) {
        return directory.resolve(pool.equals(JOB_POOL) ? "answers.jsonl" : pool + "-answers.jsonl");
    }

    Path topicsDirectory() {
        return directory.resolve("topics");
    }

    List<TopicSample> topics() {
        return list(topicsDirectory()).stream().map(TopicSample::read).toList();
    }

    List<TopicSample> topics(String pool) {
        return topics().stream()
                .filter(topic -> topic.name().startsWith(pool + "."))
                .toList();
    }

    /** The {@code answer} that the release gave to a GET of each {@code path} below this one, in that pool. */
    List<JsonNode> answers(String pool, String prefix) throws IOException {
        return Files.readAllLines(answersFile(pool)).stream()
                .map(Server::parse)
                .filter(line -> line.get("path").asText().startsWith(prefix))
                .toList();
    }

    @Override
    public String toString() {
        return directory.getFileName().toString();
    }

    private static List<Path> list(Path directory) {
        try (Stream<Path> files = Files.list(directory)) {
            return files.sorted().toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
