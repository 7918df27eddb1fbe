package dev.marketloop.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A throwaway certificate authority, made by openssl. */
record Authority(Path folder) {
    static Authority make(Path folder) throws Exception {
        Authority authority = new Authority(Files.createDirectories(folder));
        Shell.run(request(folder, "ca", folder.getFileName().toString()));
        return authority;
    }

    /** A folder that holds ca.crt, tls.crt and tls.key, good for loopback. */
    Path issue(String name) throws Exception {
        Path node = Files.createDirectories(folder.resolve(name));
        Shell.run(Shell.words(
                request(node, "tls", "marketloop"),
                "-CA",
                certificate().toString(),
                "-CAkey",
                folder.resolve("ca.key").toString(),
                "-addext",
                "basicConstraints=CA:FALSE",
                "-addext",
                "subjectAltName=DNS:marketloop,IP:127.0.0.1",
                "-addext",
                "extendedKeyUsage=serverAuth,clientAuth"));
        Files.copy(certificate(), node.resolve("ca.crt"));
        return node;
    }

    /** The same key and certificate as a PKCS #12 store. */
    Path store(String name, String password) throws Exception {
        Path node = issue(name);
        Path store = node.resolve("store.p12");
        Shell.run(List.of(
                "openssl",
                "pkcs12",
                "-export",
                "-in",
                node.resolve("tls.crt").toString(),
                "-inkey",
                node.resolve("tls.key").toString(),
                "-out",
                store.toString(),
                "-passout",
                "pass:" + password));
        return store;
    }

    Path certificate() {
        return folder.resolve("ca.crt");
    }

    /** A line from the middle of an issued key, which must turn up nowhere else. */
    static String secretOf(Path node) throws IOException {
        return Files.readAllLines(node.resolve("tls.key")).get(10);
    }

    private static List<String> request(Path into, String stem, String subject) {
        return List.of(
                "openssl",
                "req",
                "-x509",
                "-newkey",
                "rsa:2048",
                "-nodes",
                "-days",
                "2",
                "-subj",
                "/CN=" + subject,
                "-keyout",
                into.resolve(stem + ".key").toString(),
                "-out",
                into.resolve(stem + ".crt").toString());
    }
}
