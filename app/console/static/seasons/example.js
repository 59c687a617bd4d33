// A synthetic season for a new one to start from: a press shop's shifts, and its customers by trade.

const between = (low, high) => ({ kind: "uniform", low, high });

export const EXAMPLE = {
  capacity: 48,
  target: { utilization: 0.9, probability: 0.95 },
  prospects: [
    { id: "Tractor plant", unit_margin: 1000, size: between(10, 15) },
    { id: "Trailer builder", unit_margin: 1050, size: between(5, 10) },
    { id: "Shelving maker", unit_margin: 1100, size: between(5, 10) },
    { id: "Boiler works", unit_margin: 1150, size: between(6, 10) },
    { id: "Lift maker", unit_margin: 1200, size: between(5, 7) },
    { id: "Pump maker", unit_margin: 1200, size: between(4, 6) },
    { id: "Rail workshop", unit_margin: 1200, size: 3 },
    { id: "Boatyard", unit_margin: 1250, size: between(2, 6) },
    { id: "Shopfitter", unit_margin: 1300, size: between(0, 6) },
    { id: "Instrument maker", unit_margin: 1400, size: between(0, 4) },
  ],
};
