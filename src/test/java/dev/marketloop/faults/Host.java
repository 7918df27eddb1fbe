package dev.marketloop.faults;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;

/** Where a process runs: its address, and the words that start a command there. */
record Host(String address, List<String> entry) {
    static final Host LOOPBACK = new Host("127.0.0.1", List.of());

    Host with(String variable, String value) {
        return new Host(address, Shell.words(entry, "env", variable + "=" + value));
    }

    /** A port that is free on loopback. It is below the system's own range, so no outgoing connection takes it meanwhile. */
    static int freePort() {
        while (true) {
            int port = java.util.concurrent.ThreadLocalRandom.current().nextInt(12_000, 32_000);
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (java.net.BindException taken) {
                // Another is drawn.

            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
