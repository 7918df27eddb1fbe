/** Internal. Parquet files and folders. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.files.parquet;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
