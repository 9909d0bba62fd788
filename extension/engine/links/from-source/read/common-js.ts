// What `require` gives for a CommonJS or UMD file, as far as its text shows.
import type { AnyNode, Program } from 'acorn';

export interface CommonJsShape {
  /** It sets `__esModule`, so a bundler takes its `default` for the default export. */
  hasFlag?: boolean;
  /** Node's `import` finds that flag too. */
  showsFlag?: boolean;
  /** Set when `module.exports` is replaced by one value: the names that are then put on that value. */
  attached?: string[];
  /** For UMD: the names that Node's `import` finds in it. */
  visible?: string[];
  /** That value is what another file exports. */
  isPassedOn?: boolean;
}

export class CommonJsReader {
  readonly names = new Set<string>();
  hasExports = false;
  /** The function of a UMD file that chooses among the module systems. */
  private readonly wrapper?: AnyNode;
  private hasFlag = false;
  private readonly visible = new Set<string>();
  private readonly assigned: AnyNode[] = [];
  private readonly attached = new Set<string>();

  constructor(program: Program) {
    this.wrapper = findUmdWrapper(program);
  }

  get isUmd(): boolean {
    return this.wrapper !== undefined;
  }

  isWrapper(ancestors: AnyNode[]): boolean {
    return !!this.wrapper && ancestors.includes(this.wrapper);
  }

  read(node: AnyNode, ancestors: AnyNode[]): void {
    if (node.type === 'Literal' && node.value === '__esModule') this.hasFlag = true;
    if (node.type === 'CallExpression' && nameOf(node.callee) === 'Object.defineProperty') {
      const [owner, key] = node.arguments;
      if (owner && key?.type === 'Literal') {
        this.assign(`${nameOf(owner)}.${String(key.value)}`, node, ancestors);
      }
    }
    if (node.type === 'AssignmentExpression') this.assign(nameOf(node.left), node.right, ancestors);
  }

  shape(): CommonJsShape {
    const showsFlag = this.visible.has('__esModule');
    return { ...this.shapeOfValue(), showsFlag, visible: this.isUmd ? [...this.visible] : undefined };
  }

  private shapeOfValue(): CommonJsShape {
    const { hasFlag } = this;
    const isMerge = (value: AnyNode): boolean =>
      value.type === 'CallExpression' && nameOf(value.callee) === 'Object.assign';
    // esbuild and webpack assign an object of named exports, which has the flag.
    const isNamespace = (value: AnyNode): boolean =>
      hasFlag && !isMerge(value) && /^(Call|Object)Expression$/.test(value.type);
    const isRequired = (value: AnyNode): boolean =>
      value.type === 'CallExpression' && nameOf(value.callee) === 'require';
    if (this.assigned.every(isNamespace)) return { hasFlag };
    if (this.assigned.every(isRequired) && this.names.size === 0) return { isPassedOn: true };
    const attached = [...(this.assigned.some(isMerge) ? this.names : this.attached)];
    return { hasFlag: attached.includes('__esModule'), attached };
  }

  private assign(target: string, value: AnyNode, ancestors: AnyNode[]): void {
    this.hasFlag ||= target.endsWith('.__esModule');
    const [, owner, name] = /^((?:module\.)?exports)(?:\.([^.]+))?$/.exec(target) ?? [];
    // Within a function, `module` is that of a package which was bundled in.
    const isOwn = (): boolean =>
      ancestors.every((each) => each === this.wrapper || !/Function/.test(each.type));
    if (name) this.visible.add(name);
    if (!owner || !isOwn()) return;
    this.hasExports = true;
    if (name) this.names.add(name);
    if (owner === 'exports') return;
    if (name) this.attached.add(name);
    else this.assigned.push(value);
  }
}

/** The dotted name of an expression such as `module.exports.a`. Other parts are left empty. */
export function nameOf(node: AnyNode): string {
  switch (node.type) {
    case 'Identifier':
      return node.name;
    case 'ThisExpression':
      return 'this';
    case 'MetaProperty':
      return `${node.meta.name}.${node.property.name}`;
    case 'MemberExpression': {
      const { object, property, computed } = node;
      const key = property.type === 'Literal' ? String(property.value) : computed ? '' : nameOf(property);
      return `${nameOf(object)}.${key}`;
    }
    default:
      return '';
  }
}

/** A UMD file is one call of a short function that asks for `define.amd`. */
function findUmdWrapper({ body }: Program): AnyNode | undefined {
  const calls = body.flatMap((each): AnyNode[] => {
    if (each.type !== 'ExpressionStatement') return [];
    const { expression } = each;
    const call = expression.type === 'UnaryExpression' ? expression.argument : expression;
    return call.type === 'CallExpression' && call.arguments.some(({ type }) => /Function/.test(type))
      ? [call.callee]
      : [];
  });
  return calls.find((callee) => callee.end - callee.start < 2000 && JSON.stringify(callee).includes('"amd"'));
}
