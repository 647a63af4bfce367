import type { OpenSink } from "./seekable_sink.ts";

/** A browser's `FileSystemSyncAccessHandle`, by as much of it as is used. */
export interface SyncAccessHandle {
  /** Sets the size of the file. */
  truncate(size: number): void;
  /** Gives the size of the file. */
  getSize(): number;
  /** Puts what was written on the disk. */
  flush(): void;
}

/** With `write` in the public type, a `SeekableSink` written in place would lose its types. */
export interface AccessHandle extends SyncAccessHandle {
  write(bytes: Uint8Array, options: { at: number }): number;
}

/** Replaces what the file holds, and leaves it open. */
export function openAccessHandleSink(handle: AccessHandle): OpenSink {
  let written = 0;
  const patch = (bytes: Uint8Array, position: number): void => {
    for (let done = 0; done < bytes.length;) {
      const count = handle.write(bytes.subarray(done), { at: position + done });
      // Not every browser throws when it has no room. Some give 0, and some an error's number.
      if (!(count > 0 && count <= bytes.length - done)) {
        const message = "Cannot write the output: the storage is full";
        throw new DOMException(message, "QuotaExceededError");
      }
      done += count;
    }
  };

  return {
    keepsNothing: true,
    canPatch: () => true,
    write(bytes): void {
      // Work that fails before it has any output leaves the file as it was.
      if (written === 0) handle.truncate(0);
      patch(bytes, written);
      written += bytes.length;
    },
    patch,
    close(): void {
      if (written === 0) handle.truncate(0);
      handle.flush();
    },
    abort: () => handle.flush(),
  };
}
