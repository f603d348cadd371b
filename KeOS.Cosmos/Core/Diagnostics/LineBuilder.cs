namespace KeOS.Cosmos.Core;

/// <summary>
/// Builds ASCII text in a buffer, with no help from the heap or a static constructor. It drops what does not fit.
/// </summary>
internal ref struct LineBuilder(Span<byte> buffer)
{
    private readonly Span<byte> _buffer = buffer;
    private int _length;

    public readonly ReadOnlySpan<byte> Text => _buffer[.._length];

    public void Append(ReadOnlySpan<byte> text)
    {
        foreach (byte letter in text)
            Append(letter);
    }

    public void Append(string text)
    {
        foreach (char letter in text)
            Append(letter < 0x80 ? (byte)letter : (byte)'?');
    }

    public void AppendDecimal(ulong value) => AppendDigits(value, 10);

    public void AppendHex(ulong value)
    {
        Append("0x"u8);
        AppendDigits(value, 16);
    }

    private void AppendDigits(ulong value, uint radix)
    {
        if (value >= radix)
            AppendDigits(value / radix, radix);
        Append("0123456789abcdef"u8[(int)(value % radix)]);
    }

    private void Append(byte letter)
    {
        if (_length < _buffer.Length)
            _buffer[_length++] = letter;
    }
}
