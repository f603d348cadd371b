namespace KeOS.Cosmos.Tool.Benchmarks;

internal enum Contender
{
    KeOS,
    Linux,
}
