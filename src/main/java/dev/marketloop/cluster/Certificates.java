package dev.marketloop.cluster;

import akka.pki.pem.DERPrivateKeyLoader;
import akka.pki.pem.PEMDecoder;
import dev.marketloop.input.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;

/** Checks a node's certificates at the start. Akka reads them only when it connects, and then fails without a word. */
final class Certificates {
    private static final String FILES =
            "The folder holds ca.crt, tls.crt and an unencrypted RSA key tls.key, all in PEM";

    private Certificates() {}

    static void check(Path folder) {
        X509Certificate authority = certificate(folder.resolve("ca.crt"));
        X509Certificate own = certificate(folder.resolve("tls.crt"));
        try {
            own.verify(authority.getPublicKey());
        } catch (GeneralSecurityException e) {
            throw refuse(folder.resolve("tls.crt"), "it is not signed by ca.crt");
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

    private static X509Certificate certificate(Path file) {
        X509Certificate certificate;
        try (InputStream in = Files.newInputStream(file)) {
            certificate =
                    (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(in);
        } catch (IOException | CertificateException e) {
            throw refuse(file, "it cannot be read as a certificate");
        }
        try {
            certificate.checkValidity();
        } catch (CertificateException e) {
            throw new InputException(
                    "--cluster-tls " + file,
                    "it is valid only from " + certificate.getNotBefore().toInstant() + " to "
                            + certificate.getNotAfter().toInstant(),
                    "Renew it, or check this machine's clock");
        }
        return certificate;
    }

    private static InputException refuse(Path file, String cause) {
        return new InputException("--cluster-tls " + file, cause, FILES);
    }
}
