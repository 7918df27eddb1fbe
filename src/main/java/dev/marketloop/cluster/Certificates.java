package dev.marketloop.cluster;

import akka.pki.pem.DERPrivateKeyLoader;
import akka.pki.pem.PEMDecoder;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.util.List;

/** Checks a node's certificates at the start. Akka reads them only when it connects, and then fails without a word. */
final class Certificates {
    private static final String FILES =
            "The folder holds ca.crt, tls.crt and an unencrypted RSA key tls.key, all in PEM";

    private Certificates() {}

    static void check(Path folder) {
        List<X509Certificate> authorities = certificates(folder.resolve("ca.crt"));
        List<X509Certificate> chain = certificates(folder.resolve("tls.crt"));
        X509Certificate own = chain.get(0);
        if (chain.stream().skip(1).anyMatch(later -> signs(own, later) && !later.equals(own))) {
            throw new InputException(
                    "--cluster-tls " + folder.resolve("tls.crt"),
                    "it begins with the authority " + name(own) + ", and only its first certificate is used",
                    "Put the node's own certificate first");
        }
        if (!signs(authorities.get(0), own)) {
            throw unsigned(folder, chain, authorities);
        }
        Path file = folder.resolve("tls.key");
        RSAKey key;
        try {
            key = (RSAKey) DERPrivateKeyLoader.load(PEMDecoder.decode(Files.readString(file)));
        } catch (IOException | RuntimeException e) {
            // The cause might quote the key.
            throw refuse(file, "it cannot be read as a key");
        }
        if (!(own.getPublicKey() instanceof RSAKey shown && shown.getModulus().equals(key.getModulus()))) {
            throw refuse(file, "it is not the key of tls.crt");
        }
    }

    /** Akka reads only the first certificate of each file, so it can follow no chain. */
    private static InputException unsigned(
            Path folder, List<X509Certificate> chain, List<X509Certificate> authorities) {
        X509Certificate own = chain.get(0);
        String issuer = Spelling.quote(own.getIssuerX500Principal().getName());
        String trusted = name(authorities.get(0));
        if (authorities.stream().anyMatch(one -> signs(one, own))) {
            return new InputException(
                    "--cluster-tls " + folder.resolve("ca.crt"),
                    "only its first certificate, " + trusted + ", is used, and tls.crt is signed by a later one, "
                            + issuer,
                    "Put that one first, on every node");
        }
        String place = "--cluster-tls " + folder.resolve("tls.crt");
        if (chain.stream().skip(1).anyMatch(one -> signs(one, own))) {
            return new InputException(
                    place,
                    "it is a chain through " + issuer + ", and nodes cannot follow a chain to " + trusted,
                    "Make the certificate of " + issuer + " the ca.crt of every node");
        }
        return new InputException(
                place,
                issuer.equals(trusted)
                        ? "it is signed by another key than that in ca.crt, though both are named " + issuer
                        : "it is signed by " + issuer + ", and ca.crt is " + trusted,
                "Make the certificate that signed it the ca.crt of every node, even if that is an intermediate one");
    }

    private static boolean signs(X509Certificate authority, X509Certificate signed) {
        try {
            signed.verify(authority.getPublicKey());
            return true;
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    private static String name(X509Certificate certificate) {
        return Spelling.quote(certificate.getSubjectX500Principal().getName());
    }

    /** All in the file, of which the first must be valid now. */
    private static List<X509Certificate> certificates(Path file) {
        List<X509Certificate> all;
        try (InputStream in = Files.newInputStream(file)) {
            all = CertificateFactory.getInstance("X.509").generateCertificates(in).stream()
                    .map(X509Certificate.class::cast)
                    .toList();
        } catch (IOException | CertificateException e) {
            all = List.of();
        }
        if (all.isEmpty()) {
            throw refuse(file, "it cannot be read as a certificate");
        }
        X509Certificate certificate = all.get(0);
        try {
            certificate.checkValidity();
        } catch (CertificateException e) {
            throw new InputException(
                    "--cluster-tls " + file,
                    "it is valid only from " + certificate.getNotBefore().toInstant() + " to "
                            + certificate.getNotAfter().toInstant(),
                    "Renew it, or check this machine's clock");
        }
        return all;
    }

    private static InputException refuse(Path file, String cause) {
        return new InputException("--cluster-tls " + file, cause, FILES);
    }
}
