/** Internal. Delimited text. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.files.csv;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
