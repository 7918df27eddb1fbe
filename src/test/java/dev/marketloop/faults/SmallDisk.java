package dev.marketloop.faults;

import java.nio.file.Files;
import java.nio.file.Path;

/** A tmpfs that only the processes of its own mount namespace see, and that a test can fill. */
final class SmallDisk implements AutoCloseable {
    private static final int MEGABYTES = 320;

    private final Namespace namespace = new Namespace("mount");
    private final Path path;

    SmallDisk(Path path) throws Exception {
        this.path = Files.createDirectories(path);
        namespace.run("mount", "-t", "tmpfs", "-o", "size=" + MEGABYTES + "m", "tmpfs", path.toString());
    }

    static void assumePossible(Path folder) throws Exception {
        Namespace.assume("mount", "mount", "-t", "tmpfs", "tmpfs", folder.toString());
    }

    Host host() {
        return new Host(Host.LOOPBACK.address(), namespace.entry());
    }

    Path path() {
        return path;
    }

    /** Takes all but about this many megabytes. */
    void fillLeaving(int megabytes) throws Exception {
        String ballast = path.resolve("ballast").toString();
        if (megabytes > 0) {
            namespace.run("fallocate", "--length", (MEGABYTES - megabytes) + "M", ballast);
        } else {
            namespace.run("sh", "-c", "LC_ALL=C dd if=/dev/zero of=\"$0\" bs=1M 2>&1 | grep 'No space left'", ballast);
        }
    }

    void free() throws Exception {
        namespace.run("rm", path.resolve("ballast").toString());
    }

    @Override
    public void close() {
        namespace.close();
    }
}
