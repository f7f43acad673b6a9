package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.stream.Stream;

/** Serves {@code /v1/me}: the caller's name, role and queues. */
final class CallerRoute {
    private CallerRoute() {}

    static void get(Context context) {
        User user = Guard.caller(context);
        ObjectNode json = Json.object();
        user.name().ifPresent(name -> json.put("name", name));
        json.put("role", States.name(user.role()));
        (user.reachesAll() ? Stream.of("*") : user.queues().stream().sorted()).forEach(json.putArray("queues")::add);
        Http.send(context, HttpStatus.OK, json);
    }
}
