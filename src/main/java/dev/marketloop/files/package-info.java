/** Internal. Reading tables from users' files. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.files;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
