/** Internal. The panel model's spec, and its trips gathered by cell. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.panel.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
