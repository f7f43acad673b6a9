package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.text.Json;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the options that the chart's schema allows against the real command's. */
class HelmOptionsTest {
    /** These and each role's own are set by the chart, or are secrets, which must not be among a pod's arguments. */
    private static final String WITHHELD = "help version bootstrap-servers pool kafka-config"
            + " schema-registry-user schema-registry-token schema-registry-oauth-client";

    @ParameterizedTest
    @CsvSource({
        "gateway, host port token token-file users allow-unauthenticated tls-keystore tls-keystore-password",
        "node, id advertised-host cores memory-mb grace kill-after metrics-host metrics-port secret"
    })
    void theSchemaListsEveryOptionThatIsNotWithheld(String role, String own) throws IOException {
        List<String> withheld = List.of((WITHHELD + " " + own).split(" "));
        List<String> options =
                Main.commandLine(List.of(), Map.of()).getSubcommands().get(role).getCommandSpec().options().stream()
                        .map(option -> option.longestName().substring(2))
                        .filter(name -> !withheld.contains(name))
                        .toList();

        assertThat(Json.MAPPER
                        .readTree(new File("../docker/helm/values.schema.json"))
                        .at("/definitions/" + role + "/properties/options/propertyNames/enum"))
                .extracting(JsonNode::asText)
                .as("the options of a %s in docker/helm/values.schema.json", role)
                .containsExactlyInAnyOrderElementsOf(options);
    }
}
