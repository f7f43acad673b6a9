package io.evenkeel.it.released;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.w3c.dom.Document;
import org.w3c.dom.NodeList;

/**
 * A user's build that names a released artifact still finds the classes that it found then. japicmp cannot tell,
 * because it compares all the jars at once.
 */
class ArtifactsCompatibility {
    private static final String PASSED_ON = "/project/dependencies/dependency[groupId='io.evenkeel'"
            + " and (not(scope) or scope='compile') and not(optional='true')]/artifactId";

    static Stream<Arguments> releasedArtifacts() {
        return Build.releases()
                .flatMap(release -> jarsOf(release).stream().map(jar -> Arguments.of(release, artifactOf(jar))));
    }

    @ParameterizedTest
    @MethodSource("releasedArtifacts")
    void anArtifactStillBringsItsPublicClasses(Build release, String artifact) throws Exception {
        List<Path> classPath = Arrays.stream(
                        System.getProperty("java.class.path").split(File.pathSeparator))
                .map(Path::of)
                .toList();

        assertThat(publicClassesBroughtBy(artifact, classPath))
                .containsAll(publicClassesBroughtBy(artifact, jarsOf(release)));
    }

    /** In its own jar, or in those of its compile dependencies. */
    private static Set<String> publicClassesBroughtBy(String artifact, List<Path> jars) throws Exception {
        Path path = jars.stream()
                .filter(jar -> artifactOf(jar).equals(artifact))
                .findFirst()
                .orElseThrow(() -> new AssertionError(artifact + " is not among the integration tests' jars"));
        Set<String> classes = new HashSet<>();
        try (JarFile jar = new JarFile(path.toFile())) {
            jar.stream()
                    .map(JarEntry::getName)
                    .filter(name -> name.matches("io/evenkeel/(?!internal/).*\\.class"))
                    .map(name -> name.replace(".class", "").replace('/', '.'))
                    .filter(ArtifactsCompatibility::isPublicToday)
                    .forEach(classes::add);
            for (String dependency : dependenciesOf(artifact, jar)) {
                classes.addAll(publicClassesBroughtBy(dependency, jars));
            }
        }
        return classes;
    }

    /** A public class that is gone or hidden is for japicmp to report. */
    private static boolean isPublicToday(String name) {
        try {
            return Modifier.isPublic(Class.forName(name, false, ClassLoader.getSystemClassLoader())
                    .getModifiers());
        } catch (ClassNotFoundException e) {
            return false;
        }
    }

    private static List<String> dependenciesOf(String artifact, JarFile jar) throws Exception {
        Document pom = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(jar.getInputStream(jar.getEntry("META-INF/maven/io.evenkeel/" + artifact + "/pom.xml")));
        NodeList ids =
                (NodeList) XPathFactory.newInstance().newXPath().evaluate(PASSED_ON, pom, XPathConstants.NODESET);
        return IntStream.range(0, ids.getLength())
                .mapToObj(i -> ids.item(i).getTextContent())
                .toList();
    }

    private static List<Path> jarsOf(Build release) {
        try (Stream<Path> jars = Files.list(release.home().resolve("artifacts"))) {
            return jars.sorted().toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String artifactOf(Path jar) {
        return jar.getFileName().toString().replaceFirst("-[\\d.]+(-SNAPSHOT)?\\.jar$", "");
    }
}
