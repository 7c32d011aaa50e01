/**
 * The one WebGL2 context that every view on a page shares, and what is stored in it.
 *
 * It draws off screen. The main thread never waits for it: work goes in bounded pieces with `settle` between them,
 * and a picture is copied to its view only once it is finished.
 */

import type { Triangles } from "isoslice";
import { pause } from "../waiting";
import { BEAD_INDICES, BEAD_VERTICES, PROGRAMS, TEXTURE_WIDTH } from "./shaders";

/** How many bytes are uploaded before the main thread is given back. */
const UPLOAD_PIECE = 1 << 21;
/** How many beads one draw call takes. Their vertices' numbers fill 16 bits, less the restart index. */
export const BEAD_BATCH = 8191;

type ProgramName = keyof typeof PROGRAMS;

export type SetUniforms = (values: Record<string, number | number[]>) => void;

interface Program {
  program: WebGLProgram;
  set: SetUniforms;
}

interface Stored {
  bind(): void;
  free(): void;
}

export class Gpu {
  static #shared: Gpu | null = null;
  static #queue: Promise<unknown> = Promise.resolve();

  #programs = new Map<ProgramName, Program>();
  #stored = new Map<object, Stored>();
  #wanted = new Map<object, Set<object>>();
  #beadIndices: WebGLVertexArrayObject;
  #unsettledBytes = 0;

  private constructor(readonly gl: WebGL2RenderingContext) {
    const indices = new Uint16Array(BEAD_BATCH * BEAD_INDICES.length).map(
      (_, i) => Math.floor(i / BEAD_INDICES.length) * BEAD_VERTICES + BEAD_INDICES[i % BEAD_INDICES.length],
    );
    gl.bindVertexArray((this.#beadIndices = gl.createVertexArray()));
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
  }

  /** Runs `work` with the context to itself. It rejects where there is no WebGL2. A lost context is replaced. */
  static use<T>(work: (gpu: Gpu) => T | Promise<T>): Promise<T> {
    const attempt = async (retries: number): Promise<T> => {
      const gpu = (Gpu.#shared ??= Gpu.#create());
      try {
        const result = await work(gpu);
        if (!gpu.gl.isContextLost()) return result;
      } catch (error) {
        if (!gpu.gl.isContextLost()) throw error;
      }
      Gpu.#shared = null;
      if (retries === 0) throw new Error("The graphics context was lost");
      return attempt(retries - 1);
    };
    const turn = Gpu.#queue.then(() => attempt(1));
    Gpu.#queue = turn.catch(() => {});
    return turn;
  }

  static #create(): Gpu {
    const gl = document.createElement("canvas").getContext("webgl2", { preserveDrawingBuffer: true });
    if (!gl) throw new Error("This browser has no WebGL2");
    return new Gpu(gl);
  }

  /** Resolves when the GPU has done all that it was given. */
  async settle(): Promise<void> {
    const { gl } = this;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    do await pause(1);
    while (fence && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED);
    gl.deleteSync(fence);
    this.#unsettledBytes = 0;
  }

  /** Switches to a program, and gives the function that sets its uniforms. */
  async program(name: ProgramName): Promise<SetUniforms> {
    const { program, set } = this.#programs.get(name) ?? (await this.#compile(name));
    this.gl.useProgram(program);
    this.gl.bindVertexArray(this.#beadIndices);
    return set;
  }

  /** Makes a mesh the one that is drawn next. It must always come with the same `values`, one for each point. */
  async bindMesh(mesh: Triangles, values?: Float32Array): Promise<void> {
    if (!this.#stored.has(mesh)) this.#stored.set(mesh, await this.#uploadMesh(mesh, values));
    this.#stored.get(mesh)!.bind();
  }

  /** Makes an array the one that beads or lines are read from. Texture unit 1 is for their heights. */
  async bindSegments(segments: Float32Array, unit = 0): Promise<void> {
    this.gl.activeTexture(this.gl.TEXTURE0 + unit);
    if (!this.#stored.has(segments)) this.#stored.set(segments, await this.#uploadSegments(segments));
    this.#stored.get(segments)!.bind();
  }

  /** Records which meshes and arrays `owner` still wants, and frees those that nobody does. */
  keep(owner: object, wanted: object[]): void {
    if (wanted.length) this.#wanted.set(owner, new Set(wanted));
    else this.#wanted.delete(owner);
    const sets = [...this.#wanted.values()];
    for (const [data, stored] of this.#stored) {
      if (sets.some((set) => set.has(data))) continue;
      stored.free();
      this.#stored.delete(data);
    }
  }

  async #compile(name: ProgramName): Promise<Program> {
    const { gl } = this;
    const program = gl.createProgram();
    const shaders = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].map((type, i) => {
      const shader = gl.createShader(type)!;
      gl.shaderSource(shader, PROGRAMS[name][i]);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return shader;
    });
    gl.linkProgram(program);
    // Asking about a program blocks until it is compiled.
    const parallel = gl.getExtension("KHR_parallel_shader_compile");
    do await this.settle();
    while (parallel && gl.getProgramParameter(program, parallel.COMPLETION_STATUS_KHR) === false);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      throw new Error(
        [gl.getProgramInfoLog(program), ...shaders.map((shader) => gl.getShaderInfoLog(shader))].join("\n"),
      );
    }
    const made = { program, set: uniformSetter(gl, program) };
    this.#programs.set(name, made);
    return made;
  }

  async #sent(bytes: number): Promise<void> {
    this.#unsettledBytes += bytes;
    if (this.#unsettledBytes >= UPLOAD_PIECE) await this.settle();
  }

  async #uploadMesh({ positions, indices }: Triangles, values?: Float32Array): Promise<Stored> {
    const { gl } = this;
    const upload = async (target: GLenum, data: Float32Array | Uint32Array) => {
      const buffer = gl.createBuffer();
      gl.bindBuffer(target, buffer);
      gl.bufferData(target, data.byteLength, gl.STATIC_DRAW);
      for (let at = 0; at < data.length; at += UPLOAD_PIECE / 4) {
        const piece = data.subarray(at, at + UPLOAD_PIECE / 4);
        gl.bufferSubData(target, 4 * at, piece);
        await this.#sent(piece.byteLength);
      }
      return buffer;
    };
    const array = gl.createVertexArray();
    gl.bindVertexArray(array);
    const buffers = [await upload(gl.ARRAY_BUFFER, positions), await upload(gl.ELEMENT_ARRAY_BUFFER, indices)];
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    if (values) {
      buffers.push(await upload(gl.ARRAY_BUFFER, values));
      gl.enableVertexAttribArray(1);
      gl.vertexAttribPointer(1, 1, gl.FLOAT, false, 0, 0);
    }
    return {
      bind: () => gl.bindVertexArray(array),
      free() {
        gl.deleteVertexArray(array);
        for (const buffer of buffers) gl.deleteBuffer(buffer);
      },
    };
  }

  async #uploadSegments(segments: Float32Array): Promise<Stored> {
    const { gl } = this;
    const texture = gl.createTexture();
    const rows = Math.ceil(segments.length / 3 / TEXTURE_WIDTH);
    const padded = new Float32Array(3 * TEXTURE_WIDTH * rows);
    padded.set(segments);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB32F, TEXTURE_WIDTH, rows, 0, gl.RGB, gl.FLOAT, padded);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    await this.#sent(padded.byteLength);
    return { bind: () => gl.bindTexture(gl.TEXTURE_2D, texture), free: () => gl.deleteTexture(texture) };
  }
}

/** Sets a program's uniforms by name. Names that it does not use are passed over. */
function uniformSetter(gl: WebGL2RenderingContext, program: WebGLProgram): SetUniforms {
  type Setter = (location: WebGLUniformLocation | null, values: number[]) => void;
  const byType: Record<GLenum, Setter> = {
    [gl.INT]: (at, values) => gl.uniform1iv(at, values),
    [gl.SAMPLER_2D]: (at, values) => gl.uniform1iv(at, values),
    [gl.FLOAT]: (at, values) => gl.uniform1fv(at, values),
    [gl.FLOAT_VEC2]: (at, values) => gl.uniform2fv(at, values),
    [gl.FLOAT_VEC3]: (at, values) => gl.uniform3fv(at, values),
    [gl.FLOAT_MAT3]: (at, values) => gl.uniformMatrix3fv(at, false, values),
    [gl.FLOAT_MAT4]: (at, values) => gl.uniformMatrix4fv(at, false, values),
  };
  const setters = new Map<string, (values: number[]) => void>();
  for (let i = 0; i < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); i++) {
    const { name, type } = gl.getActiveUniform(program, i)!;
    const location = gl.getUniformLocation(program, name);
    setters.set(name.replace("[0]", ""), (values) => byType[type](location, values));
  }
  return (values) => Object.entries(values).forEach(([name, value]) => setters.get(name)?.([value].flat()));
}
