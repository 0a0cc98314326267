"""Othello and its state message, written plainly and sharing nothing with the server."""

from itertools import product

BLACK, WHITE = 1, 2


def squares_of(transcript):
    pairs = zip(transcript[::2], transcript[1::2], strict=True)
    return ["abcdefgh".index(column) + 8 * (int(row) - 1) for column, row in pairs]


class Oracle:
    def __init__(self, squares=(), *, ready=True):
        self.cells = {(3, 3): WHITE, (4, 4): WHITE, (4, 3): BLACK, (3, 4): BLACK}
        self.turn = 1
        self.mover = BLACK if ready else None
        for square in squares:
            self.play(square)

    def play(self, square):
        at, mover = (square % 8, square // 8), self.mover
        self.cells |= dict.fromkeys([at, *self._flipped(at, mover)], mover)
        self.turn += 1
        if self._can_move(3 - mover):
            self.mover = 3 - mover
        elif self._can_move(mover):
            self.turn += 1
        else:
            self.mover = None

    def state(self, colour):
        bits = f"{colour == WHITE:b}{colour == self.mover:b}{self.turn % 64:06b}"
        bits += "".join(f"{self.cells.get((x, y), 0):02b}" for y in range(8) for x in range(8))
        return int(bits, 2).to_bytes(17)

    def _can_move(self, colour):
        empty = (at for at in product(range(8), repeat=2) if at not in self.cells)
        return any(self._flipped(at, colour) for at in empty)

    def _flipped(self, at, colour):
        flipped = []
        for right, down in product((-1, 0, 1), repeat=2):
            run, (x, y) = [], (at[0] + right, at[1] + down)
            while self.cells.get((x, y)) == 3 - colour:
                run.append((x, y))
                x, y = x + right, y + down
            flipped += run if self.cells.get((x, y)) == colour else []
        return flipped
