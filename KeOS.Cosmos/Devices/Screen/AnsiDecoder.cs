using System.Numerics;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Splits a stream of UTF-8 into characters and escape sequences, and applies them to a grid. A write may end anywhere,
/// and any bytes at all are safe. Never allocates.
/// </summary>
internal sealed class AnsiDecoder(TextGrid grid)
{
    private const int MostNumbers = 16;
    private const int LargestNumber = 9999;
    private const char Unknown = '\uFFFD';
    private const char Cancel = '\x18';
    private const char Delete = '\x7f';

    private readonly ControlSequences _sequences = new(grid);
    private readonly int[] _numbers = new int[MostNumbers];
    private int _numberCount;
    private char _marker;
    private State _state;
    private int _codePoint;
    private int _missingBytes;

    private enum State
    {
        Text,
        Escape,
        EscapeArgument,
        Control,

        /// <summary>A window title or the like, which is dropped.</summary>
        String,
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            if (_missingBytes > 0 && Continue(value))
                continue;
            if (value < ' ')
                Obey((char)value);
            else if (_state != State.Text)
                Extend((char)value);
            else if (value < Delete)
                grid.Put((char)value);
            else if (value != Delete)
                BeginCharacter(value);
        }
    }

    /// <summary>Forgets a sequence that was cut short, and whatever modes a program left behind.</summary>
    public void Reset()
    {
        _state = State.Text;
        _missingBytes = 0;
        _sequences.ResetModes();
    }

    // The leading ones of the first byte count the bytes of the character.
    private void BeginCharacter(byte value)
    {
        int length = BitOperations.LeadingZeroCount(~((uint)value << 24));
        if (length is < 2 or > 4)
            grid.Put(Unknown);
        else
            (_codePoint, _missingBytes) = (value & (0x7F >> length), length - 1);
    }

    private bool Continue(byte value)
    {
        if (value >> 6 != 0b10)
        {
            _missingBytes = 0;
            grid.Put(Unknown);
            return false;
        }

        _codePoint = (_codePoint << 6) | (value & 0x3F);
        int width = --_missingBytes == 0 ? TextWidth.Of(_codePoint) : 0;
        if (width > 0)
            grid.Put(_codePoint <= char.MaxValue ? (char)_codePoint : Unknown);
        if (width > 1)
            grid.Put(' ');
        return true;
    }

    private void Obey(char control)
    {
        switch (control)
        {
            case '\e': _state = State.Escape; break;
            case Cancel: _state = State.Text; break;
            case '\b': grid.MoveTo(grid.Row, grid.Column - 1); break;
            case '\t': grid.Tab(); break;
            case '\r': grid.MoveTo(grid.Row, 0); break;
            case '\v' or '\f': grid.LineFeed(); break;

            // The output of KeOS programs has no carriage returns.
            case '\n': _sequences.Escape('E'); break;
        }

        // A line feed too ends a string, so that printing a binary file cannot silence the screen for good.
        if (_state == State.String && control is '\a' or '\n')
            _state = State.Text;
    }

    private void Extend(char letter)
    {
        switch (_state)
        {
            case State.Escape when letter == '[':
                (_state, _marker, _numberCount, _numbers[0]) = (State.Control, '\0', 1, 0);
                break;
            case State.Escape when letter is ']' or 'P' or '^' or '_':
                _state = State.String;
                break;
            case State.Escape or State.EscapeArgument when letter < '0':
                _state = State.EscapeArgument;
                break;
            case State.Escape:
                _state = State.Text;
                _sequences.Escape(letter);
                break;
            case State.EscapeArgument:
                _state = State.Text;
                break;
            case State.Control:
                ExtendControl(letter);
                break;
        }
    }

    private void ExtendControl(char letter)
    {
        if (char.IsAsciiDigit(letter))
        {
            ref int number = ref _numbers[_numberCount - 1];
            number = Math.Min((number * 10) + (letter - '0'), LargestNumber);
        }
        else if (letter is ';' or ':')
        {
            _numberCount = Math.Min(_numberCount + 1, MostNumbers);
            _numbers[_numberCount - 1] = 0;
        }
        else if (letter < '@')
        {
            _marker = letter;
        }
        else
        {
            _state = State.Text;
            if (_marker == '\0')
                _sequences.Control(letter, _numbers.AsSpan(0, _numberCount));
            else if (_marker == '?' && letter is 'h' or 'l')
                _sequences.SetModes(_numbers.AsSpan(0, _numberCount), isSet: letter == 'h');
        }
    }
}
