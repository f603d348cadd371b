using System.Text;
using KeOS.Cosmos.Drivers;

namespace KeOS.Cosmos.Tests.Host.Drivers;

public sealed class ScancodeTests
{
    [Theory]
    [InlineData("1E 9E 02 82 39 B9 1C 9C 0E 8E", "a1 \r\x7f")]
    [InlineData("2A 1E 02 36 AA 1E B6 1E", "A!Aa")]
    [InlineData("3A 3A BA 1E 02 2A 1E AA 3A BA 1E", "A1aa")]
    [InlineData("1D 2E 2B 9D 2E E0 1D 20", "\x03\x1c" + "c\x04")]
    [InlineData("38 30 B8 30", "\ebb")]
    [InlineData("E0 48 E0 C8 E0 53 E0 47 3B 58", "\e[A\e[3~\e[H\eOP\e[24~")]
    [InlineData("48 4A 45 C5 48 4A E0 35 E0 1C", "8-\e[A-/\r")]
    [InlineData("E0 2A E0 4B E0 CB 1E E0 AA", "\e[Da")]
    [InlineData("E1 1D 45 E1 9D C5 1E 48", "a8")]
    [InlineData("FA 00 FF 1E", "a")]
    public void KeysBecomeWhatAnXtermSends(string codes, string expected)
    {
        var decoder = new ScancodeDecoder();
        byte[] text = new byte[ScancodeDecoder.LongestText];
        Assert.Equal(expected, string.Concat(Convert.FromHexString(codes.Replace(" ", ""))
            .Select(code => Encoding.ASCII.GetString(text, 0, decoder.Decode(code, text)))));
    }
}
