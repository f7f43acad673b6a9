package io.evenkeel.it;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.targetOwner;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.Location;
import com.tngtech.archunit.core.importer.Locations;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import io.evenkeel.client.GatewayException;
import io.evenkeel.client.ResumedJob;
import io.evenkeel.embedded.EmbeddedPool;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.consensus.ConsensusNode;
import io.evenkeel.internal.consensus.InMemoryStep;
import io.evenkeel.internal.executor.RunQueue;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.node.NodeHost;
import io.evenkeel.internal.schemas.AvroTrust;
import io.evenkeel.messaging.RecordSerde;
import io.evenkeel.node.SchedulerNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Timer;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

/** The table of modules in docs/architecture.md, as rules. */
class ModuleRulesTest {
    /** Read from where it is built, since only that module may have Spring on its class path. */
    private static final Path SPRING = Path.of("..", "api", "spring", "target", "classes");

    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
            .importLocations(Stream.concat(
                            Locations.ofPackage("io.evenkeel").stream(),
                            Stream.of(SPRING).filter(Files::exists).map(Location::of))
                    .toList());

    /**
     * A module, with the packages that it holds under {@code io.evenkeel} and {@code io.evenkeel.internal}, and the
     * modules that it may use. Both lists are separated by spaces.
     */
    private record Row(String module, String packages, String uses) {}

    private static final String BASE = "schemas text jobs messaging ";
    private static final List<Row> MODULES = List.of(
            new Row("guarantees", "guarantees", ""),
            new Row("consensus", "consensus", ""),
            new Row("schemas", "schemas", ""),
            new Row("text", "text", ""),
            new Row("jobs", "jobs", "schemas text"),
            new Row("files", "files", "schemas text jobs consensus"),
            new Row("scheduling", "scheduling placement", "schemas text jobs consensus"),
            new Row("messaging", "messaging encoding registry metrics", "schemas text jobs"),
            new Row("scheduler-node", "node", BASE + "consensus"),
            new Row("job-gateway", "gateway", BASE + "consensus scheduling"),
            new Row("executor", "executor", BASE),
            new Row("worker", "worker", BASE + "scheduler-node executor"),
            new Row("consumer", "consumer", BASE + "scheduling scheduler-node executor job-gateway"),
            new Row("client", "client", BASE),
            new Row("embedded", "embedded", BASE + "job-gateway executor worker client"),
            new Row(
                    "simulator",
                    "simulator",
                    BASE + "guarantees consensus files scheduling scheduler-node executor job-gateway"),
            new Row("soak", "soak", BASE + "guarantees executor client simulator"),
            new Row("examples", "examples", BASE + "job-gateway executor worker consumer"),
            new Row("spring", "spring", BASE + "job-gateway executor worker consumer"),
            new Row(
                    "cli",
                    "cli",
                    BASE + "consensus files scheduling scheduler-node job-gateway executor worker client"
                            + " embedded simulator soak"));

    @Test
    void eachModuleUsesOnlyThoseBelowIt() {
        LayeredArchitecture layers = layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .ensureAllClassesAreContainedInArchitecture();
        for (Row row : MODULES) {
            // A build of this module alone leaves the starter out.
            layers = (row.module().equals("spring") ? layers.optionalLayer(row.module()) : layers.layer(row.module()))
                    .definedBy(Arrays.stream(row.packages().split(" "))
                            .flatMap(name ->
                                    Stream.of("io.evenkeel." + name + "..", "io.evenkeel.internal." + name + ".."))
                            .toArray(String[]::new));
        }
        for (Row row : MODULES) {
            layers = row.uses().isEmpty()
                    ? layers.whereLayer(row.module()).mayNotAccessAnyLayer()
                    : layers.whereLayer(row.module())
                            .mayOnlyAccessLayers(row.uses().split(" "));
        }
        layers.check(PRODUCT);
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("io.evenkeel.(**)")
                .should()
                .beFreeOfCycles()
                // These fronts for the internals were released in the same package as types that the internals use.
                .ignoreDependency(equivalentTo(RecordSerde.class), resideInAPackage("..internal.messaging"))
                .ignoreDependency(equivalentTo(SchedulerNode.class), resideInAPackage("..internal.node"))
                // The client's transport answers with these two plain types of the public package.
                .ignoreDependency(
                        resideInAPackage("..internal.client"), belongToAnyOf(GatewayException.class, ResumedJob.class))
                // Every generated record calls it, and it uses none of them.
                .ignoreDependency(resideInAPackage("io.evenkeel.schemas"), equivalentTo(AvroTrust.class))
                .check(PRODUCT);
    }

    @Test
    void noMainCodeUsesTheCommandLine() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..internal.cli..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..internal.cli..", "picocli..")
                .check(PRODUCT);
    }

    @Test
    void theStateMachinesHaveNoKafkaHttpThreadsOrClocks() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "..consensus..",
                        "..scheduling..",
                        "..executor.slots",
                        "io.evenkeel.placement",
                        "..simulator",
                        "..simulator.replay")
                .or()
                .belongToAnyOf(RunQueue.class, NodeHost.class)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.apache.kafka..",
                        "io.javalin..",
                        "org.eclipse.jetty..",
                        "com.sun.net..",
                        "java.net..",
                        "java.nio.file..")
                .orShould()
                // Concurrent maps start no thread. They let the HTTP API read the state while the loop writes it.
                .dependOnClassesThat(resideInAnyPackage("java.util.concurrent", "java.util.concurrent.locks")
                        .and(not(nameMatching(".*\\.Concurrent\\w*Map"))))
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(
                        Thread.class,
                        Timer.class,
                        Clock.class,
                        InstantSource.class,
                        Daemon.class,
                        Threads.class,
                        Monotonic.class)
                .orShould()
                // An access is a call or a method reference.
                .accessTargetWhere(target(nameMatching("nanoTime|currentTimeMillis|now|parallel|parallelStream"))
                        .and(targetOwner(resideInAPackage("java.."))))
                .check(PRODUCT);
    }

    @Test
    void theBuildersShowNoInternalType() {
        List<JavaClass> types = Stream.of(
                        Gateway.class, Gateway.Builder.class, EmbeddedPool.class, EmbeddedPool.Builder.class)
                .map(PRODUCT::get)
                .toList();

        assertThat(types.stream()
                        .flatMap(type -> Stream.concat(
                                type.getAllRawInterfaces().stream(),
                                type.getCodeUnits().stream()
                                        .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                                        .flatMap(member -> member.getAllInvolvedRawTypes().stream()))))
                .noneMatch(type -> type.getPackageName().startsWith("io.evenkeel.internal"));
    }

    @Test
    void theGatewayNeverComputesTheLevel() {
        noClasses()
                .that()
                .resideInAnyPackage("..gateway..", "..scheduling..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(ConsensusNode.class, InMemoryStep.class)
                .check(PRODUCT);
    }

    @Test
    void theExampleUsesOnlyThePublicApi() {
        noClasses()
                .that()
                .resideInAPackage("..examples..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.evenkeel.internal..")
                .check(PRODUCT);
    }

    @Test
    void onlyTheEmbeddedModuleShipsABroker() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..internal.embedded")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("kafka..", "org.apache.kafka.server..")
                .check(PRODUCT);
    }

    /** An application brings its own release of Kafka's client, in which the other packages may differ. */
    @Test
    void whatRunsInsideAnApplicationUsesOnlyKafkasPublicClasses() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..embedded..", "..cli..", "..soak..")
                .should()
                .dependOnClassesThat(resideInAnyPackage(
                                "org.apache.kafka..internals..",
                                "org.apache.kafka..internal..",
                                "org.apache.kafka.common.utils..",
                                "org.apache.kafka.common.protocol..",
                                "org.apache.kafka.common.requests..")
                        // The public BytesSerializer takes it.
                        .and(not(equivalentTo(Bytes.class))))
                .check(PRODUCT);
    }

    @Test
    void onlyTheStarterKnowsSpring() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..spring..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework..", "io.micrometer..")
                .check(PRODUCT);
    }

    @Test
    void everyPackageIsCheckedForNullness() {
        classes()
                .that()
                .haveSimpleName("package-info")
                .and()
                .resideOutsideOfPackage("io.evenkeel.schemas")
                .should()
                .beAnnotatedWith(NullMarked.class)
                .check(PRODUCT);
    }
}
