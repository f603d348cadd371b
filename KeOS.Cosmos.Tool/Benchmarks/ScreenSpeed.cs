using System.Globalization;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>Filling a canvas of 1024 by 768 and displaying it, against one copy of its bytes within RAM.</summary>
internal static class ScreenSpeed
{
    private const int UsualFrames = 200;

    public static void Measure(BenchSettings settings)
    {
        string iso = Builder.Kernel(Workspace.PathOf("KeOS.Cosmos.Tests", "Drawing"), Configuration.Release).Iso;
        using var machine = VirtualMachine.Boot(settings.Shape with { Iso = iso });
        (double Drawing, double Copying, double Allocated) Run(int round)
        {
            double[] figures = Array.ConvertAll(
                machine.Check($"fill-speed {UsualFrames * settings.Percent / 100}").Split(' '),
                text => double.Parse(text, CultureInfo.InvariantCulture));
            return (figures[0] / 1000, figures[1] / 1000, figures[2]);
        }

        (double Drawing, double Copying, double Allocated)[] rounds =
            [.. Enumerable.Range(0, settings.Rounds).Select(Run)];
        Console.WriteLine($"Fill and display at 1024 by 768: {Spread.Of(rounds.Select(round => round.Drawing))} ms");
        Console.WriteLine($"A plain copy of those bytes: {Spread.Of(rounds.Select(round => round.Copying))} ms");
        Console.WriteLine($"Ratio: {Spread.Of(rounds.Select(round => round.Drawing / round.Copying))}");
        Console.WriteLine($"Bytes allocated: {rounds.Sum(round => round.Allocated)}");
    }
}
