name: shop
description: A team's service with its alerts, objective, route and dashboard, all in its own namespace
runtime: nodejs
main: index.ts
