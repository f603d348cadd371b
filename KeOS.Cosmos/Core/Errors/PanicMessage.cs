using System.Runtime.CompilerServices;
using System.Text;

namespace KeOS.Cosmos.Core;

/// <summary>Formats a panic's text, first lifting the ban on allocating under a spinlock.</summary>
[InterpolatedStringHandler]
internal readonly ref struct PanicMessage
{
    private readonly StringBuilder _text;

    public PanicMessage(int literalLength, int formattedCount)
    {
        ThreadBase.Current.IsPanicking = true;
        _text = new StringBuilder(literalLength + (formattedCount * 16));
    }

    public void AppendLiteral(string literal) => _text.Append(literal);

    public void AppendFormatted<T>(T value, string? format = null) =>
        _text.Append(value is IFormattable formattable ? formattable.ToString(format, null) : value?.ToString());

    public override string ToString() => _text.ToString();
}
