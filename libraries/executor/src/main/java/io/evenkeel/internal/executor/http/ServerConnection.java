package io.evenkeel.internal.executor.http;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Monotonic;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.IllegalBlockingModeException;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import jdk.net.ExtendedSocketOptions;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpStatus;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.DefaultConnectionReuseStrategy;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.apache.hc.core5.util.Timeout;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One HTTP/1.1 connection to a handler's server. It uses a socket channel, so an interrupt ends any call and closes the
 * connection. Not thread-safe.
 */
final class ServerConnection implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ServerConnection.class);

    private static final int CONNECT_TIMEOUT_MS = 5000;
    private static final Http1Config LIMITS = Http1Config.custom()
            .setMaxLineLength(16 << 10)
            .setMaxHeaderCount(100)
            .build();

    /** The body is cut at one byte beyond the longest reply. */
    record Response(int status, String phrase, Optional<String> retryAfter, ByteBuffer body) {}

    private final SocketChannel channel;
    private final DefaultBHttpClientConnection http = new DefaultBHttpClientConnection(LIMITS);
    private boolean reusable;
    private boolean answered;
    private volatile long usedAt = Monotonic.now();

    /** It looks the host up each time, and uses no proxy. */
    ServerConnection(String host, int port) throws IOException {
        IOException failure = new UnknownHostException(host);
        SocketChannel opened = null;
        // A server on localhost often listens on only one of its two addresses.
        for (InetAddress address : InetAddress.getAllByName(host)) {
            try {
                opened = opened == null ? connect(new InetSocketAddress(address, port)) : opened;
            } catch (IOException e) {
                failure = e;
            }
        }
        if (opened == null) {
            throw failure;
        }
        channel = opened;
        http.bind(channel.socket());
    }

    Response exchange(ClassicHttpRequest request) throws IOException {
        reusable = false;
        answered = false;
        try {
            boolean sent = send(request);
            // A server that writes its head and its body apart would otherwise wait 40 ms for the acknowledgement
            // between them.
            if (sent && channel.supportedOptions().contains(ExtendedSocketOptions.TCP_QUICKACK)) {
                channel.setOption(ExtendedSocketOptions.TCP_QUICKACK, true);
            }
            ClassicHttpResponse response = http.receiveResponseHeader();
            while (response != null && response.getCode() < HttpStatus.SC_OK) {
                response = http.receiveResponseHeader();
            }
            if (response == null) {
                throw new EOFException("it closed the connection");
            }
            answered = true;
            byte[] body = new byte[0];
            if (MessageSupport.canResponseHaveBody(request.getMethod(), response)) {
                http.receiveResponseEntity(response);
                body = response.getEntity().getContent().readNBytes(JobRules.MAX_REPLY_BYTES + 1);
            }
            reusable = sent
                    && body.length <= JobRules.MAX_REPLY_BYTES
                    && DefaultConnectionReuseStrategy.INSTANCE.keepAlive(request, response, HttpCoreContext.create());
            usedAt = Monotonic.now();
            return new Response(
                    response.getCode(),
                    requireNonNullElse(response.getReasonPhrase(), ""),
                    Optional.ofNullable(response.getFirstHeader("Retry-After")).map(Header::getValue),
                    ByteBuffer.wrap(body));
        } catch (HttpException e) {
            throw new IOException("its answer is not HTTP: " + e.getMessage(), e);
        }
    }

    /** Whether its last exchange ended cleanly, and the server has neither closed it nor sent anything since. */
    boolean isReusable() {
        try {
            channel.configureBlocking(false);
            boolean isQuiet = reusable && !hasBufferedInput() && channel.read(ByteBuffer.allocate(1)) == 0;
            channel.configureBlocking(true);
            return isQuiet;
        } catch (IOException e) {
            return false;
        }
    }

    /** Whether the server had begun to answer the last request. */
    boolean wasAnswered() {
        return answered;
    }

    long idleMs() {
        return Monotonic.now() - usedAt;
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            LOG.debug("A connection could not be closed", e);
        }
    }

    /**
     * Whether the HTTP library has buffered unread bytes. With an empty buffer the library goes on to read the socket,
     * which throws because the channel is non-blocking during this check.
     */
    private boolean hasBufferedInput() throws IOException {
        try {
            return http.isDataAvailable(Timeout.ONE_MILLISECOND);
        } catch (IllegalBlockingModeException nothingBuffered) {
            return false;
        }
    }

    /** Returns false if the server did not take all of it. It may have answered all the same, as with 413. */
    private boolean send(ClassicHttpRequest request) throws HttpException {
        try {
            http.sendRequestHeader(request);
            http.sendRequestEntity(request);
            http.flush();
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static SocketChannel connect(InetSocketAddress address) throws IOException {
        SocketChannel channel = SocketChannel.open();
        try {
            channel.socket().setTcpNoDelay(true);
            channel.socket().setKeepAlive(true);
            channel.socket().connect(address, CONNECT_TIMEOUT_MS);
            return channel;
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }
}
