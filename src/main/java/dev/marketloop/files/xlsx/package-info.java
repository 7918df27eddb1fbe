/** Internal. Workbooks. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.files.xlsx;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
