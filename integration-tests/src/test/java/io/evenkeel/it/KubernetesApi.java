package io.evenkeel.it;

import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.util.Base64;
import java.util.UUID;
import java.util.stream.Stream;

/** A real API server on loopback, with its etcd. It has no controller and no kubelet, so it makes and runs no pod. */
record KubernetesApi(Programs programs, Path folder) {
    static final String NAMESPACE = "pool";

    /** Returns when it has the namespace, which holds pods to the strictest level of Pod Security. */
    static KubernetesApi start(Programs programs, Path folder) throws Exception {
        String etcd = "http://127.0.0.1:" + ChildProcess.freePort();
        int port = ChildProcess.freePort();
        writeCredentials(folder, port);
        programs.start(
                folder,
                "etcd",
                "--data-dir=etcd",
                "--listen-client-urls=" + etcd,
                "--advertise-client-urls=" + etcd,
                "--listen-peer-urls=http://127.0.0.1:" + ChildProcess.freePort());
        ChildProcess server = programs.start(
                folder,
                "kube-apiserver",
                "--etcd-servers=" + etcd,
                "--bind-address=127.0.0.1",
                "--advertise-address=127.0.0.1",
                "--endpoint-reconciler-type=none",
                "--secure-port=" + port,
                "--cert-dir=.",
                "--token-auth-file=tokens.csv",
                "--authorization-mode=RBAC",
                "--service-cluster-ip-range=10.96.0.0/24",
                "--service-account-issuer=test",
                "--service-account-key-file=accounts.pem",
                "--service-account-signing-key-file=accounts.pem");
        KubernetesApi api = new KubernetesApi(programs, folder);
        await().atMost(Processes.PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .failFast(
                        "the API server has ended; see " + server.errFile(),
                        () -> !server.process().isAlive())
                .until(() -> api.start("kubectl", "get", "--raw=/readyz").exitStatus() == 0);
        api.run("""
    apiVersion: v1
    kind: Namespace
    metadata:
      name: %s
      labels: {pod-security.kubernetes.io/enforce: restricted, pod-security.kubernetes.io/warn: restricted}
    ---
    apiVersion: v1
    kind: ServiceAccount
    metadata: {name: default}
    """.formatted(NAMESPACE), "kubectl", "create", "--filename=-");
        return api;
    }

    /** Returns the output of kubectl or helm, which must succeed. */
    String run(String input, Object... command) throws IOException, InterruptedException {
        return programs.run(folder, input, aimed(command));
    }

    ChildProcess start(Object... command) {
        return programs.start(folder, aimed(command));
    }

    /** Whatever cluster the user's own variables and files name, the command reaches only this one. */
    private Object[] aimed(Object... command) {
        Stream<String> isolated = Stream.of(
                "env", "-i", "PATH=" + System.getenv("PATH"), "HOME=" + folder, "KUBECONFIG=" + folder + "/kubeconfig");
        return Stream.concat(isolated, Stream.of(command)).toArray();
    }

    private static void writeCredentials(Path folder, int port) throws IOException, GeneralSecurityException {
        byte[] key = KeyPairGenerator.getInstance("RSA")
                .generateKeyPair()
                .getPrivate()
                .getEncoded();
        Files.writeString(
                folder.resolve("accounts.pem"),
                "-----BEGIN PRIVATE KEY-----\n" + Base64.getMimeEncoder().encodeToString(key)
                        + "\n-----END PRIVATE KEY-----\n");
        UUID token = UUID.randomUUID();
        Files.writeString(folder.resolve("tokens.csv"), token + ",test,test,system:masters\n");
        Files.writeString(folder.resolve("kubeconfig"), """
    apiVersion: v1
    kind: Config
    clusters: [{name: test, cluster: {server: "https://127.0.0.1:%d", certificate-authority: apiserver.crt}}]
    users: [{name: test, user: {token: "%s"}}]
    contexts: [{name: test, context: {cluster: test, user: test, namespace: %s}}]
    current-context: test
    """.formatted(port, token, NAMESPACE));
    }
}
