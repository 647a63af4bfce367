/** The browser's APIs, by as much as is used. The package's types must check without the DOM's. */
import type { AccessHandle } from "../streams/access_handle_sink.ts";

/** A `MediaStream`. */
export interface RecorderStream {
  /** Gives its audio tracks, of which there must be one. */
  getAudioTracks(): readonly object[];
}

export interface AudioTrack extends EventTarget {
  readonly readyState: "live" | "ended";
  getSettings(): { sampleRate?: number; channelCount?: number };
}

export interface AudioNode {
  connect(destination: AudioNode): AudioNode;
  disconnect(): void;
}

export interface WorkletNode extends AudioNode {
  readonly port: MessagePort;
  onprocessorerror: (() => void) | null;
}

export interface AudioContext {
  readonly sampleRate: number;
  readonly state: string;
  readonly destination: AudioNode;
  /** Absent on a page that is not secure. */
  readonly audioWorklet?: { addModule(url: string): Promise<void> };
  onstatechange: (() => void) | null;
  createMediaStreamSource(stream: RecorderStream): AudioNode;
  resume(): Promise<void>;
  close(): Promise<void>;
}

export interface FileHandle {
  getFile(): Promise<File>;
  createSyncAccessHandle(): Promise<AccessHandle & { close(): void }>;
}

export interface Folder {
  getDirectoryHandle(name: string, options: { create: boolean }): Promise<Folder>;
  getFileHandle(name: string, options?: { create: boolean }): Promise<FileHandle>;
  removeEntry(name: string): Promise<void>;
  keys(): AsyncIterable<string>;
}

interface Browser {
  AudioContext?: new (options: { sampleRate?: number }) => AudioContext;
  AudioWorkletNode: new (context: AudioContext, name: string, options: object) => WorkletNode;
  navigator: {
    storage?: { getDirectory?(): Promise<Folder> };
    locks: {
      request<T>(
        name: string,
        options: { mode: "shared" | "exclusive"; ifAvailable?: boolean; signal?: AbortSignal },
        whileHeld: (lock: object | null) => T | Promise<T>,
      ): Promise<T>;
    };
  };
}

export const browser = globalThis as unknown as Browser;
