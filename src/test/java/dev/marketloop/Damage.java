package dev.marketloop;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Sound input with a few slips in it, which gets further into a parser than noise does. */
public final class Damage {
    private static final List<String> SLIPS = List.of((",~;~:~: ~.~=~-~- ~_~#~ ~\t~\n"
                    + "~\r"
                    + "~'~\"~`~\\~\\u~\\U~\\x~%~&~&a ~*a~!~!!map ~|~>~? ~<<:"
                    + " ~[~]~{~}~[]~{}~(~)~0~-1~9999999999~1e999~1e-999~E+"
                    + "~null~NA~true~\0~\u007f~\u0085~\u00a0~\u2028~\ufeff~\u201c~\u201d~\u00e9~\u0663~\ud83d\ude00~"
                    + "z".repeat(1100))
            .split("~", -1));
    /** The largest lengths that Avro's and Java's encodings can state. */
    private static final List<byte[]> LENGTHS = List.of(
            new byte[] {-32, -1, -1, -1, 15},
            new byte[] {-1, -1, -1, -1, 15},
            new byte[] {127, -1, -1, -16},
            new byte[] {});

    private Damage() {}

    public static Arbitrary<String> text(String... sound) {
        return Arbitraries.randomValue(random -> {
            StringBuilder text = new StringBuilder(sound[random.nextInt(sound.length)]);
            for (int slips = 1 + random.nextInt(3); slips > 0; slips--) {
                int at = random.nextInt(text.length() + 1);
                int from = random.nextInt(text.length() + 1);
                text.replace(
                        at,
                        at + span(random),
                        random.nextInt(4) == 0
                                ? text.substring(from, Math.min(text.length(), from + span(random)))
                                : SLIPS.get(random.nextInt(SLIPS.size())));
            }
            // Through UTF-8, as a file's text is, so that no half of a character is left.
            return new String(text.toString().getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8);
        });
    }

    public static Arbitrary<byte[]> bytes(byte[]... sound) {
        return Arbitraries.randomValue(random -> {
            byte[] bytes = sound[random.nextInt(sound.length)].clone();
            for (int slips = 1 + random.nextInt(3); slips > 0; slips--) {
                byte[] slip = random.nextBoolean()
                        ? new byte[] {(byte) random.nextInt(256)}
                        : LENGTHS.get(random.nextInt(LENGTHS.size()));
                int at = random.nextInt(bytes.length);
                System.arraycopy(slip, 0, bytes, at, Math.min(slip.length, bytes.length - at));
            }
            return random.nextInt(5) == 0 ? Arrays.copyOf(bytes, random.nextInt(bytes.length)) : bytes;
        });
    }

    private static int span(Random random) {
        return random.nextBoolean() ? 0 : random.nextInt(8);
    }
}
