using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>Lays names out in as many columns as fit, to be read downwards.</summary>
internal static class TextColumns
{
    private const int Gap = 2;

    public static string Arrange(IReadOnlyList<string> names, int width)
    {
        int columnWidth = names.Max(WidthOf) + Gap;
        int columnCount = Math.Max(width / columnWidth, 1);
        int rowCount = (names.Count + columnCount - 1) / columnCount;
        var text = new StringBuilder();
        for (int row = 0; row < rowCount; row++)
        {
            for (int index = row; index < names.Count; index += rowCount)
                text.Append(names[index])
                    .Append(' ', index + rowCount < names.Count ? columnWidth - WidthOf(names[index]) : 0);
            text.Append('\n');
        }

        return text.ToString();
    }

    private static int WidthOf(string text) => text.EnumerateRunes().Sum(character => TextWidth.Of(character.Value));
}
