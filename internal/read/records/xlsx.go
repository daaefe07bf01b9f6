package records

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file reads what the sheets of an Excel workbook share, and picks one of them.

// A book is an .xlsx file.
type book struct {
	*zip.Reader
	names   []string          // of the sheets that have any cells
	partOf  map[string]string // the file in the archive, by the name of its sheet
	strings []string          // which cells refer to by their index
	isDate  []bool            // for each style
	isStale bool              // its writer asks for the formulas to be computed, so their saved values mean nothing
}

// xlsxText is a string, plain or in runs of several styles.
type xlsxText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// String returns the text on one line, without the marks that would split a cell.
func (t xlsxText) String() string {
	return strings.Join(strings.Fields(strings.ReplaceAll(t.Plain+strings.Join(t.Runs, ""), `"`, "'")), " ")
}

// A handler decodes an XML element, if it has the name that the handler waits for.
type handler func(*xml.Decoder, xml.StartElement) error

func on[T any](name string, use func(T) error) handler {
	return func(d *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != name {
			return nil
		}
		var element T
		if err := d.DecodeElement(&element, &start); err != nil {
			return err
		}
		return use(element)
	}
}

// scan passes the elements in a part of the archive to the handlers, one at a time.
func (b *book) scan(part string, handlers ...handler) error {
	file, err := b.Open(part)
	if err != nil {
		return err
	}
	for d := xml.NewDecoder(file); err == nil; {
		var token xml.Token
		token, err = d.Token()
		start, isStart := token.(xml.StartElement)
		for i := 0; isStart && err == nil && i < len(handlers); i++ {
			err = handlers[i](d, start)
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

func openBook(archive *zip.Reader) (*book, error) {
	b := &book{Reader: archive, partOf: map[string]string{}}
	if err := b.findSheets(); err != nil {
		return nil, err
	}
	errStrings := b.scan("xl/sharedStrings.xml", on("si", func(t xlsxText) error { b.strings = append(b.strings, t.String()); return nil }))
	for _, err := range []error{errStrings, b.findDates()} {
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return b, nil
}

func (b *book) findSheets() error {
	type link struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	}
	type entry struct {
		Name string `xml:"name,attr"`
		ID   string `xml:"id,attr"`
	}
	type calculation struct {
		IsDue bool `xml:"fullCalcOnLoad,attr"`
	}
	parts := map[string]string{} // by the ID of a link
	err := b.scan("xl/_rels/workbook.xml.rels", on("Relationship", func(l link) error {
		if parts[l.ID] = path.Join("xl", l.Target); path.IsAbs(l.Target) {
			parts[l.ID] = l.Target[1:]
		}
		return nil
	}))
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Invalid.Errorf("this is a zip archive, but neither .xlsx nor .npz; unpack it")
	} else if err != nil {
		return err
	}
	errFound := errors.New("found")
	return b.scan("xl/workbook.xml", on("sheet", func(e entry) error {
		err := b.scan(parts[e.ID], on("c", func(c xlsxCell) error {
			if c.Value != "" || c.Formula != nil || c.Inline.String() != "" {
				return errFound
			}
			return nil
		}))
		if err == errFound {
			b.names, b.partOf[e.Name], err = append(b.names, e.Name), parts[e.ID], nil
		}
		delete(parts, e.ID) // no part is searched twice
		return err
	}), on("calcPr", func(c calculation) error { b.isStale = c.IsDue; return nil }))
}

// What in a number format is only shown: quoted or escaped text, padding, and a colour, locale or condition.
var formatText = pattern(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

// findDates finds the styles that show a number as a date or a time.
func (b *book) findDates() error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	type formats struct {
		Custom []numberFormat `xml:"numFmt"`
		Styles []numberFormat `xml:"xf"`
	}
	custom := map[int]bool{}
	return b.scan("xl/styles.xml", on("numFmts", func(all formats) error {
		for _, f := range all.Custom {
			custom[f.ID] = strings.ContainsAny(strings.ToLower(formatText().ReplaceAllString(f.Code, "")), "ymdhs")
		}
		return nil
	}), on("cellXfs", func(all formats) error {
		for _, f := range all.Styles {
			isDate, isCustom := custom[f.ID]
			within := func(from, to int) bool { return from <= f.ID && f.ID <= to }
			// The built-in formats of dates: the usual ones, and those of East Asia and Thailand.
			b.isDate = append(b.isDate, isDate || !isCustom && (within(14, 22) || within(45, 47) || within(27, 36) || within(50, 58) || within(71, 81)))
		}
		return nil
	}))
}
