package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.study.Resources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The files hold no keys. "root" signed "middle", which signed "node"; "twin" has the name of "middle", and another key. */
class CertificatesTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
        root        | node middle | it is a chain through 'CN=middle'
        root middle | node        | only its first certificate, 'CN=root', is used
        root        | middle node | it begins with the authority 'CN=middle'
        root        | node        | it is signed by 'CN=middle', and ca.crt is 'CN=root'
        twin        | node        | signed by another key
        middle root | node middle | it cannot be read as a key
        """)
    void aRefusalNamesItsCause(String authority, String own, String cause) throws IOException {
        write("ca.crt", authority);
        write("tls.crt", own);
        assertThatThrownBy(() -> Certificates.check(folder)).hasMessageContaining(cause);
    }

    private void write(String file, String names) throws IOException {
        Files.write(
                folder.resolve(file),
                Stream.of(names.split(" "))
                        .map(name -> Resources.text("/dev/marketloop/cluster/" + name + ".crt"))
                        .toList());
    }
}
