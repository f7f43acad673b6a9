package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.Gateway;
import io.evenkeel.internal.gateway.members.Member;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** {@code /v1/nodes}. */
final class NodeRoutes {
    private final Gateway gateway;

    NodeRoutes(Gateway gateway) {
        this.gateway = gateway;
    }

    void list(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                Json.array(gateway.status().members().stream().map(this::toJson)));
    }

    private ObjectNode toJson(Member member) {
        return Json.object().put("id", member.id()).put("capacityPerSecond", member.capacityPerSecond());
    }
}
