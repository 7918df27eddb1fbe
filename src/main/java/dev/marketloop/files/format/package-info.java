/** Internal. What the readers and writers of every format share. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.files.format;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
