namespace KeOS.Cosmos.Core;

/// <summary>Physical memory from <paramref name="Start"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct PhysicalRange(Pa Start, Pa End)
{
    public ulong Length => End.Value - Start.Value;
}
