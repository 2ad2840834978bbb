// What the scripts use of WordPress's globals, and what common.js adds.

type Query = Record<string, string | number | null | undefined>;

interface RestError {
	code: string;
	message: string;
}

interface FetchOptions {
	path?: string;
	method?: string;
	keepalive?: boolean;
	data?: object;
	body?: FormData;
	headers?: Record<string, string>;
}

/** A piece of a screen, and where to go on. */
interface Slice {
	html: string;
	count: number;
	next: number | null;
	folded?: string;
	users?: [number, string][];
}

/** Where a list of acts stands, and how many it is still to get. */
interface FeedState extends Pick<Slice, 'next' | 'folded' | 'users'> {
	missing: number;
}

interface Tallystick {
	/** Throws where the markup has no such element. */
	find<T extends Element>(root: ParentNode, selector: string, kind: new () => T): T;
	element<K extends keyof HTMLElementTagNameMap>(tag: K, properties?: Partial<HTMLElementTagNameMap[K]>, ...children: (Node | string)[]): HTMLElementTagNameMap[K];
	/** `name` is what a screen reader says. */
	button(text: string, name: string, onClick: () => unknown): HTMLButtonElement;
	say(root: ParentNode, text: string, isError?: boolean): void;
	fail(root: ParentNode, error: unknown): void;
	screen(path: string, query?: Query): Promise<Slice>;
	/** Adds acts to a list until none is missing or the log ends. Gives the first of them. */
	extend(list: HTMLElement, path: string, query: Query, state: FeedState, isWanted?: () => boolean): Promise<HTMLElement | undefined>;
	number(value: number): string;
	/** Once the meta boxes, which go last, have been saved. */
	afterBlockEditorSave(listener: () => unknown): void;
	/** Starts each match, once the page is there. */
	each(selector: string, start: (root: HTMLElement) => unknown): void;
}

declare var tallystick: Tallystick;

declare const wp: {
	apiFetch: {
		<T>(options: FetchOptions): Promise<T>;
		use(middleware: (options: FetchOptions, next: (options: FetchOptions) => unknown) => unknown): void;
	};
	i18n: {
		__(text: string, domain: 'tallystick'): string;
		_n(one: string, many: string, count: number, domain: 'tallystick'): string;
		sprintf(format: string, ...values: string[]): string;
	};
	data?: {
		subscribe(listener: () => void): void;
		select(store: 'core/edit-post'): { isSavingMetaBoxes(): boolean } | undefined;
	};
	element: { createElement(type: unknown, props: object, ...children: unknown[]): unknown };
	blocks: { registerBlockType(name: string, settings: object): void };
	blockEditor: { useBlockProps(): object };
	components: { Placeholder: unknown; SelectControl: unknown; TextControl: unknown };
};
