// Checks Tallystick's evidence with Go's own implementation of signed notes and Merkle proofs.
//
//	check VKEY BUNDLE OLD_CHECKPOINT CONSISTENCY_JSON
package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func open(signed string, verifier note.Verifier) tlog.Tree {
	lines := strings.Split(must(note.Open([]byte(signed), note.VerifierList(verifier))).Text, "\n")
	if len(lines) != 4 || lines[0] != verifier.Name() {
		log.Fatal("not a checkpoint of the key's origin")
	}
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
}

func main() {
	verifier := must(note.NewVerifier(os.Args[1]))
	lines := bytes.Split(bytes.TrimSpace(must(os.ReadFile(os.Args[2]))), []byte("\n"))
	var header struct{ Checkpoint string }
	check(json.Unmarshal(lines[0], &header))
	tree := open(header.Checkpoint, verifier)
	entries := lines[1 : len(lines)-1]
	for _, line := range entries {
		var proven struct {
			Entry struct{ Seq, Hash string }
			Proof tlog.RecordProof
		}
		check(json.Unmarshal(line, &proven))
		index := must(strconv.ParseInt(proven.Entry.Seq, 10, 64)) - 1
		check(tlog.CheckRecord(proven.Proof, tree.N, tree.Hash, index, tlog.RecordHash(must(hex.DecodeString(proven.Entry.Hash)))))
	}

	var growth struct {
		Note  string
		Proof tlog.TreeProof
	}
	check(json.Unmarshal(must(os.ReadFile(os.Args[4])), &growth))
	old, grown := open(string(must(os.ReadFile(os.Args[3]))), verifier), open(growth.Note, verifier)
	check(tlog.CheckTree(growth.Proof, grown.N, grown.Hash, old.N, old.Hash))
	fmt.Printf("%d entries are in a tree of %d; %d extends %d\n", len(entries), tree.N, grown.N, old.N)
}
