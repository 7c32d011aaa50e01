// Writes small STEP files (AP214) of blocks and cylinders, with true planes, lines and circles.

const real = (number) => number.toFixed(6);

/** The numbered lines of a file's data section. */
class Entities {
  lines = [];

  /** Gives the new entity's reference. */
  add(text) {
    const reference = `#${this.lines.length + 1}`;
    this.lines.push(`${reference}=${text};`);
    return reference;
  }

  point = (at) => this.add(`CARTESIAN_POINT('',(${at.map(real)}))`);
  direction = (along) => this.add(`DIRECTION('',(${along.map(real)}))`);
  vertex = (at) => this.add(`VERTEX_POINT('',${this.point(at)})`);
  line = (at, along) => this.add(`LINE('',${this.point(at)},${this.add(`VECTOR('',${this.direction(along)},1.)`)})`);
  edge = (from, to, curve) => this.add(`EDGE_CURVE('',${from},${to},${curve},.T.)`);
  frame = (at, z, x) => this.add(`AXIS2_PLACEMENT_3D('',${this.point(at)},${this.direction(z)},${this.direction(x)})`);
  plane = (at, normal, x) => this.add(`PLANE('',${this.frame(at, normal, x)})`);

  /** `loop` holds each edge with whether it is run forwards, counter-clockwise from outside. */
  face(surface, loop) {
    const edges = loop.map(([edge, forwards]) => this.add(`ORIENTED_EDGE('',*,*,${edge},${forwards ? ".T." : ".F."})`));
    const bound = this.add(`FACE_OUTER_BOUND('',${this.add(`EDGE_LOOP('',(${edges}))`)},.T.)`);
    return this.add(`ADVANCED_FACE('',(${bound}),${surface},.T.)`);
  }
}

const axis = (index, sign = 1) => [0, 1, 2].map((other) => (other === index ? sign : 0));

/** A block from its least corner to its greatest. A corner's number has a bit for each axis. */
export const block = (min, max) => (file) => {
  const corner = (number) => [0, 1, 2].map((index) => ((number >> index) & 1 ? max : min)[index]);
  const vertices = Array.from({ length: 8 }, (_, number) => file.vertex(corner(number)));
  const edges = {};
  const run = (from, to) => {
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    edges[[low, high]] ??= file.edge(
      vertices[low],
      vertices[high],
      file.line(corner(low), axis(Math.log2(high - low))),
    );
    return [edges[[low, high]], from < to];
  };
  return ["0462", "1375", "0154", "2673", "0231", "4576"].map((digits, side) => {
    const [corners, across] = [[...digits].map(Number), side >> 1];
    const plane = file.plane(corner(corners[0]), axis(across, side & 1 ? 1 : -1), axis((across + 1) % 3));
    return file.face(
      plane,
      corners.map((from, i) => run(from, corners[(i + 1) % 4])),
    );
  });
};

/** An upright cylinder that stands on z = 0. */
export const cylinder =
  ([x, y], radius, height) =>
  (file) => {
    const frame = (z) => file.frame([x, y, z], axis(2), axis(0));
    const ends = [0, height].map((z) => file.vertex([x + radius, y, z]));
    const [bottom, top] = [0, height].map((z, i) =>
      file.edge(ends[i], ends[i], file.add(`CIRCLE('',${frame(z)},${real(radius)})`)),
    );
    const seam = file.edge(...ends, file.line([x + radius, y, 0], axis(2)));
    const side = file.add(`CYLINDRICAL_SURFACE('',${frame(0)},${real(radius)})`);
    return [
      file.face(side, [
        [bottom, true],
        [seam, true],
        [top, false],
        [seam, false],
      ]),
      file.face(file.plane([x, y, 0], axis(2, -1), axis(0)), [[bottom, false]]),
      file.face(file.plane([x, y, height], axis(2), axis(0)), [[top, true]]),
    ];
  };

function units(file, inches) {
  const millimetre = file.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
  const factor = file.add(`LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),${millimetre})`);
  const dimensions = file.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
  const inch = file.add(`(CONVERSION_BASED_UNIT('INCH',${factor})LENGTH_UNIT()NAMED_UNIT(${dimensions}))`);
  const radian = file.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
  const assigned = `GLOBAL_UNIT_ASSIGNED_CONTEXT((${inches ? inch : millimetre},${radian}))`;
  return file.add(`(GEOMETRIC_REPRESENTATION_CONTEXT(3)${assigned}REPRESENTATION_CONTEXT('',''))`);
}

/** The text of a file with a product for each of `solids`, named by its key. */
export function stepFile(solids, { inches = false } = {}) {
  const file = new Entities();
  const space = units(file, inches);
  const application = file.add("APPLICATION_CONTEXT('automotive design')");
  const kind = file.add(`PRODUCT_CONTEXT('',${application},'mechanical')`);
  const stage = file.add(`PRODUCT_DEFINITION_CONTEXT('part definition',${application},'design')`);
  for (const [name, faces] of Object.entries(solids)) {
    const product = file.add(`PRODUCT('${name}','${name}','',(${kind}))`);
    const formation = file.add(`PRODUCT_DEFINITION_FORMATION('','',${product})`);
    const definition = file.add(`PRODUCT_DEFINITION('design','',${formation},${stage})`);
    const solid = file.add(`MANIFOLD_SOLID_BREP('',${file.add(`CLOSED_SHELL('',(${faces(file)}))`)})`);
    const shape = file.add(`ADVANCED_BREP_SHAPE_REPRESENTATION('',(${solid}),${space})`);
    file.add(`SHAPE_DEFINITION_REPRESENTATION(${file.add(`PRODUCT_DEFINITION_SHAPE('','',${definition})`)},${shape})`);
  }
  return `ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
${file.lines.join("\n")}
ENDSEC;
END-ISO-10303-21;
`;
}

/** A block and a pin beside it: 32 x 12 x 6 mm together. */
export const BLOCK_AND_PIN = stepFile({
  Block: block([0, 0, 0], [20, 12, 3]),
  'Pin <"A" & B>': cylinder([27, 6], 5, 6),
});
