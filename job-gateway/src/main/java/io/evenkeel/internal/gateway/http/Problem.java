package io.evenkeel.internal.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** A request that is refused, answered as {@code application/problem+json} (RFC 9457). */
final class Problem extends RuntimeException {
    static final String CONTENT_TYPE = "application/problem+json";
    private final HttpStatus status;
    private final ObjectNode body;

    Problem(HttpStatus status, String detail) {
        super(detail, null, false, false);
        this.status = status;
        body = Json.object()
                .put("type", "about:blank")
                .put("title", status.getMessage())
                .put("status", status.getCode())
                .put("detail", detail);
    }

    /** A 404 for a job or a batch that the ledger does not have. */
    static Problem unknown(String what, String name) {
        return new Problem(
                HttpStatus.NOT_FOUND,
                "there is no " + what + " " + Text.quote(name) + "; it was never submitted, or ended too long ago");
    }

    /** Adds a member that says where the fault lies, such as {@code field}. */
    Problem with(String member, String value) {
        body.put(member, value);
        return this;
    }

    /** Adds to the end of the detail. */
    Problem followedBy(String remark) {
        return with("detail", getMessage() + remark);
    }

    byte[] toBytes() {
        return body.toString().getBytes(UTF_8);
    }

    void send(Context context) {
        if (status == HttpStatus.SERVICE_UNAVAILABLE || status == HttpStatus.TOO_MANY_REQUESTS) {
            context.header("Retry-After", "1");
        }
        context.status(status).contentType(CONTENT_TYPE).result(toBytes());
    }

    /** A field of the request's body is at fault. */
    static Problem inField(String field, String cause) {
        return new Problem(HttpStatus.BAD_REQUEST, "field " + Text.quote(field) + " " + cause).with("field", field);
    }
}
