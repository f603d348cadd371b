using System.CommandLine;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class LinesCommand : Command
{
    public LinesCommand()
        : base("lines", "Counts the kernel's lines of code by layer, and the share that may be unsafe")
    {
        SetAction(_ =>
        {
            Dictionary<string, int> lines =
                TrustedCode.KernelFiles().ToDictionary(file => file, file => TrustedCode.CodeLines(file).Count());
            void Row(string name, IEnumerable<string> files)
            {
                int all = files.Sum(file => lines[file]);
                int trusted = files.Where(TrustedCode.Contains).Sum(file => lines[file]);
                Console.WriteLine($"{name,-18}{files.Count(),7}{all,8}{trusted,9}{100.0 * trusted / all,7:F1}%");
            }

            Console.WriteLine($"{"layer",-18}{"files",7}{"lines",8}{"trusted",9}");
            foreach (IGrouping<string, string> layer in lines.Keys.Order(StringComparer.Ordinal)
                .GroupBy(TrustedCode.LayerOf))
                Row(layer.Key, layer);
            Row("all", lines.Keys);
        });
    }
}
