/** A server's scheduler node, for platforms that embed one, and the plug-in that tells it how loaded the server is. */
@NullMarked
package io.evenkeel.node;

import org.jspecify.annotations.NullMarked;
