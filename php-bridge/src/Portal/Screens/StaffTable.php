<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Input;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Ui\Html;
use WP_List_Table;
use WP_Post;

/** The records of one type that a technician or representative sees. */
final class StaffTable extends WP_List_Table
{
    public function __construct(
        private readonly string $type,
    ) {
        parent::__construct(['plural' => 'records']);
    }

    /** @return array<string, string> */
    public function get_columns(): array
    {
        return array_map(esc_html(...), ['title' => __('Title', 'tallystick')] + Columns::shownAtFirst($this->type));
    }

    public function prepare_items(): void
    {
        // An order by date keeps to the records that the viewer sees whole.
        $criteria =
            ['page' => $this->get_pagenum(), 'search' => Input::text('s'), 'orderby' => 'modified', 'order' => 'desc']
            + Directory::DEFAULTS;
        [$this->items, $total] = (new Directory())->find($this->type, $criteria, Viewer::current());
        $this->_column_headers = [$this->get_columns(), [], [], 'title'];
        $this->set_pagination_args(['total_items' => $total, 'per_page' => $criteria['per_page']]);
    }

    public function no_items(): void
    {
        Input::text('s') === ''
            ? esc_html_e('Nothing is assigned to you yet.', 'tallystick')
            : esc_html_e('None of your records match.', 'tallystick');
    }

    protected function column_default(mixed $item, mixed $column_name): void
    {
        if ($item instanceof WP_Post) {
            $link = Html::tag(
                'strong',
                [],
                Html::tag('a', ['class' => 'row-title', 'href' => StaffScreen::url($item)], $item->post_title),
            );
            ($column_name === 'title' ? $link : Columns::cell((string) $column_name, $item))->print();
        }
    }
}
