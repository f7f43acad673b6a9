package io.evenkeel.messaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.Map;
import org.apache.kafka.common.config.types.Password;
import org.apache.kafka.common.security.JaasContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoginSyntaxTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "a.B required;",
                "a.B required u=\"x y\" p=\"a;b\";",
                "a.B REQUIRED u=x;",
                "a.B$C optional u='x';",
                "a.B required /* note */ u=\"x\";",
                "a.B required",
                "a.B required u=\"x\"",
                "a.B needed;",
                "a.B required u;",
                "a.B required u=;",
                "a.B required p=1x;",
                "a.B required p=a/b;",
                "required;",
                ";"
            })
    void aLoginIsValidIfKafkaCanReadIt(String login) {
        Throwable kafkas =
                catchThrowable(() -> JaasContext.loadClientContext(Map.of("sasl.jaas.config", new Password(login))));

        assertThat(LoginSyntax.isValid(login)).isEqualTo(kafkas == null);
    }
}
